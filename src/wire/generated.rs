//! The code that is generated from the proto, and the names of the protocol that the proto cannot hold.

/// The published messages, with their JSON form and a client.
#[allow(missing_docs, clippy::all, clippy::allow_attributes_without_reason, reason = "generated")]
pub mod pb {
    include!(concat!(env!("OUT_DIR"), "/own/fuelplan.v1.rs"));
    include!(concat!(env!("OUT_DIR"), "/own/fuelplan.v1.serde.rs"));
}

/// The same client, with bytes in place of each planning message.
#[allow(missing_docs, clippy::all, clippy::allow_attributes_without_reason, reason = "generated")]
pub mod service {
    include!(concat!(env!("OUT_DIR"), "/client/fuelplan.v1.rs"));
}

/// The proto as a `FileDescriptorSet`.
pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));

/// Every response of the planner has this header. Its value rises with each release that adds to the proto.
pub const REVISION_HEADER: &str = "fuelplan-revision";
pub const REVISION: u32 = 8;

/// These are the reasons in the `ErrorInfo` of a RESOURCE_EXHAUSTED. Sending again later helps only with the first.
pub const BUDGET_SPENT: &str = "MEMORY_BUDGET_SPENT";
pub const NEVER_FITS: &str = "LARGER_THAN_MEMORY_BUDGET";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    PlanRoute,
    PlanBatch,
    PlanStream,
    PlanFleet,
    ListCatalogs,
}

impl Method {
    /// Whether the responses are a stream.
    pub fn is_stream(self) -> bool {
        !matches!(self, Self::PlanRoute | Self::ListCatalogs)
    }
}

pub const METHODS: [(Method, &str); 5] = [
    (Method::PlanRoute, "PlanRoute"),
    (Method::PlanBatch, "PlanBatch"),
    (Method::PlanStream, "PlanStream"),
    (Method::PlanFleet, "PlanFleet"),
    (Method::ListCatalogs, "ListCatalogs"),
];

#[cfg(test)]
mod tests {
    use prost::Message;

    use super::*;

    fn proto() -> prost_types::FileDescriptorProto {
        prost_types::FileDescriptorSet::decode(DESCRIPTORS).unwrap().file.pop().unwrap()
    }

    #[test]
    fn the_methods_are_those_of_the_service() {
        let service = proto().service.remove(0);
        assert_eq!(service.method.iter().map(|method| method.name()).collect::<Vec<_>>(), METHODS.map(|known| known.1));
    }

    #[test]
    fn a_batch_and_a_stream_have_the_same_fields() {
        let fields = |name| proto().message_type.into_iter().find(|message| message.name() == name).unwrap().field;
        assert_eq!(fields("PlanBatchRequest"), fields("PlanStreamRequest"));
        assert_eq!(fields("PlanBatchResponse"), fields("PlanStreamResponse"));
    }
}
