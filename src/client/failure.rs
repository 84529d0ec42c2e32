//! Tells the ways that a call fails apart, by their types and codes.

use std::error::Error;
use std::io::{self, ErrorKind};

use tokio_rustls::rustls;
use tonic::{Code, Status};
use tonic_types::StatusExt;

use crate::wire::BUDGET_SPENT;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Failure {
    /// The handshake failed, which trying again cannot mend.
    Tls,
    /// The server does not accept the token.
    Token,
    /// The server refuses the request itself, and would do so again.
    Refused,
    /// In TLS 1.3 a client certificate is refused after the handshake, and this may be all that shows of it.
    HangUp,
    TooLarge,
    /// The server says that it is short of memory for now.
    Busy,
    /// The status is RESOURCE_EXHAUSTED without a reason, which means a proxy's limit on size or on load.
    TooLargeOrBusy,
    Other,
}

impl Failure {
    pub fn of(status: &Status, uses_tls: bool) -> Self {
        for cause in causes(status) {
            match cause.downcast_ref::<io::Error>().map(io::Error::kind) {
                _ if cause.is::<rustls::Error>() => return Self::Tls,
                // This kind is all that HTTP/2 keeps of an error of rustls.
                Some(ErrorKind::InvalidData) if uses_tls => return Self::Tls,
                Some(ErrorKind::BrokenPipe | ErrorKind::ConnectionReset | ErrorKind::UnexpectedEof) => {
                    return Self::HangUp;
                }
                _ => {}
            }
        }
        let is_closed = |error: &hyper::Error| error.is_closed() || error.is_canceled();
        match (status.code(), status.get_details_error_info()) {
            (Code::Unauthenticated | Code::PermissionDenied, _) => Self::Token,
            (Code::InvalidArgument | Code::Unimplemented, _) => Self::Refused,
            (Code::ResourceExhausted, Some(info)) if info.reason == BUDGET_SPENT => Self::Busy,
            (Code::ResourceExhausted, Some(info)) if info.domain == "fuelplan" => Self::TooLarge,
            (Code::ResourceExhausted, _) if status.source().is_none() => Self::TooLargeOrBusy,
            (Code::OutOfRange, _) => Self::TooLarge,
            _ if causes(status).any(|cause| cause.downcast_ref().is_some_and(is_closed)) => Self::HangUp,
            _ => Self::Other,
        }
    }
}

fn causes(status: &Status) -> impl Iterator<Item = &(dyn Error + 'static)> {
    // An I/O error's own `source` skips the error that it wraps.
    std::iter::successors(status.source(), |&error| match error.downcast_ref::<io::Error>() {
        Some(error) => error.get_ref().map(|inner| inner as _),
        None => error.source(),
    })
}

/// A transport's own message is only "transport error". What happened is at the end of its chain of causes.
pub fn describe(status: &Status) -> String {
    causes(status).last().map_or_else(|| status.message().to_owned(), |root| format!("{}: {root}", status.message()))
}
