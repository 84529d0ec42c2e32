//! TLS, client certificates and tokens, with `fuelplan plan` as the client.

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use tonic::Code;
use tonic_health::pb::HealthCheckRequest;
use tonic_health::pb::health_client::HealthClient;

use crate::process::{Server, eventually};
use crate::support::*;

/// Writes `NAME-ca.pem`, and `NAME.pem` and `NAME.key` for 127.0.0.1, signed by it.
fn issue(folder: &Folder, name: &str) {
    let mut authority = CertificateParams::default();
    authority.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    authority.distinguished_name.push(DnType::CommonName, name);
    let authority = CertifiedIssuer::self_signed(authority, KeyPair::generate().unwrap()).unwrap();
    let key = KeyPair::generate().unwrap();
    let certificate = CertificateParams::new(["127.0.0.1".into()]).unwrap().signed_by(&key, &authority).unwrap();
    folder.write(&format!("{name}-ca.pem"), authority.pem());
    folder.write(&format!("{name}.pem"), certificate.pem());
    folder.write(&format!("{name}.key"), key.serialize_pem());
}

/// Retrying for this long would fail the test, so a failure here is a refusal that was taken as final.
fn plan(folder: &Folder, server: &Server, flags: &str) -> Run {
    folder.pipe(&format!("plan --server {} --retry-timeout 600 {flags}", server.address), jsonl(&[small_route("")]))
}

#[test]
fn mutual_tls_admits_only_the_right_certificate_and_follows_a_rotation() {
    let folder = Folder::new();
    ["server", "client", "stranger"].iter().for_each(|name| issue(&folder, name));
    let [certificate, key, authority] = ["server.pem", "server.key", "client-ca.pem"].map(|file| folder.path(file));
    let server = Server::start(&["--tls-cert", &certificate, "--tls-key", &key, "--tls-client-ca", &authority]);
    let right = "--tls-ca server-ca.pem --tls-cert client.pem --tls-key client.key";
    assert_eq!(plan(&folder, &server, right).code, 0);
    plan(&folder, &server, &right.replace("client", "stranger")).assert_fails_with("TLS failed");
    plan(&folder, &server, "--tls-ca server-ca.pem").assert_fails_with("TLS failed");
    plan(&folder, &server, &right.replace("server-ca", "stranger-ca")).assert_fails_with("invalid peer certificate");
    assert_eq!(server.metric("routes_total"), 1.0);

    let old_key = std::fs::read_to_string(&key).unwrap();
    folder.write("server.key", old_key.replace("END", "FIN"));
    server.wait_for_log("reload failed");
    assert_eq!(plan(&folder, &server, right).code, 0);

    issue(&folder, "server");
    eventually("the new certificate is served", || (plan(&folder, &server, right).code == 0).then_some(()));
    assert!(!server.log().contains(old_key.lines().nth(1).unwrap()));
}

#[tokio::test(flavor = "multi_thread")]
async fn tokens_guard_all_but_health_and_follow_a_rotation() {
    let folder = Folder::new();
    let tokens = folder.write("tokens", "# two services\r\nsecret-one\r\n\r\nsecret-two\r\n");
    let server = Server::start(&["--token-file", &tokens, "--log-level", "trace"]);
    let with = |token: &str| plan(&folder, &server, &format!("--token-file {}", folder.write("mine", token)));
    assert_eq!(with("secret-two\n").code, 0);
    with("secret-tw").assert_fails_with("the token was refused");
    assert_eq!(plan_one(server.channel().await, small_route("")).await.unwrap_err().code(), Code::Unauthenticated);
    assert!(HealthClient::new(server.channel().await).check(HealthCheckRequest::default()).await.is_ok());

    folder.write("tokens", "");
    server.wait_for_log("reload failed");
    assert_eq!(with("secret-one").code, 0);
    folder.write("tokens", "secret-new");
    server.wait_for_log("reloaded");
    assert_eq!([with("secret-new").code, with("secret-one").code], [0, 2]);
    assert_eq!(server.metric("refusals_total{reason=\"token\""), 3.0);
    assert!(!server.log().contains("secret"));
}

#[test]
fn a_server_does_not_start_with_security_half_set_up() {
    let folder = Folder::new();
    ["a", "b"].iter().for_each(|name| issue(&folder, name));
    folder.write("empty", "");
    folder.run("serve --listen 127.0.0.1:0 --token-file empty").assert_fails_with("holds no token");
    folder.run("serve --listen 127.0.0.1:0 --tls-cert a.pem --tls-key b.key").assert_fails_with("does not go with");
    folder.run("serve --listen 127.0.0.1:0 --tls-client-ca a-ca.pem").assert_fails_with("--tls-cert");
}
