//! Which servers HTTPS trusts: those that the system does, and those that the environment adds.

use std::env;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::client::verify_server_name;
use rustls::crypto::{CryptoProvider, verify_tls12_signature, verify_tls13_signature};
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{CertificateError, ClientConfig, DigitallySignedStruct, Error, SignatureScheme};
use rustls_native_certs::load_certs_from_paths;
use rustls_platform_verifier::Verifier;

/// Where Linux distributions keep their roots.
const SYSTEM_DIRECTORIES: [&str; 2] = ["/etc/ssl/certs", "/etc/pki/tls/certs"];
const SYSTEM_BUNDLES: [&str; 4] = [
    "/etc/ssl/certs/ca-certificates.crt",
    "/etc/pki/tls/certs/ca-bundle.crt",
    "/etc/ssl/ca-bundle.pem",
    "/etc/ssl/cert.pem",
];

#[allow(
    deprecated,
    reason = "ring has no post-quantum key exchange, but is far lighter than AWS-LC"
)]
static CRYPTO: LazyLock<Arc<CryptoProvider>> =
    LazyLock::new(|| rustls::crypto::ring::default_provider().into());

// These are read at the first handshake, so plain HTTP never pays for them.
static ROOTS: LazyLock<Vec<CertificateDer<'static>>> = LazyLock::new(read_roots);
static VERIFIER: LazyLock<Result<Verifier, Error>> =
    LazyLock::new(|| Verifier::new_with_extra_roots(ROOTS.iter().cloned(), CRYPTO.clone()));

pub(super) fn tls_config() -> Result<ClientConfig, Error> {
    Ok(ClientConfig::builder_with_provider(CRYPTO.clone())
        .with_safe_default_protocol_versions()?
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(Trust))
        .with_no_client_auth())
}

/// As in ytt, `SSL_CERT_FILE` stands in for the system's bundle and `SSL_CERT_DIR` for its
/// directories. So one of them adds to the system's roots, and both together replace them.
fn read_roots() -> Vec<CertificateDer<'static>> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
    let bundle = variable("SSL_CERT_FILE").map(PathBuf::from).or_else(|| {
        let mut bundles = SYSTEM_BUNDLES.iter().map(PathBuf::from);
        bundles.find(|path| path.exists())
    });
    let directories: Vec<PathBuf> = match variable("SSL_CERT_DIR") {
        Some(list) => env::split_paths(&list).collect(),
        None => SYSTEM_DIRECTORIES.map(PathBuf::from).into(),
    };

    let mut roots = load_certs_from_paths(bundle.as_deref(), None).certs;
    for directory in &directories {
        roots.extend(load_certs_from_paths(None, Some(Path::new(directory))).certs);
    }

    // One that cannot be read must not take the others with it.
    roots.retain(|root| webpki::anchor_from_trusted_cert(root).is_ok());
    roots
}

/// The platform's verifier, which also takes a server whose own certificate is one of the roots.
#[derive(Debug)]
struct Trust;

impl ServerCertVerifier for Trust {
    fn verify_server_cert(
        &self,
        own: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        let verifier = VERIFIER.as_ref().map_err(Error::clone)?;
        match verifier.verify_server_cert(own, intermediates, name, ocsp, now) {
            // `openssl req -x509` marks a self-signed certificate as an authority's. Its dates have
            // been checked by the time that this is found, but not its name.
            Err(error) if is_authority_as_server(&error) => {
                if !ROOTS.iter().any(|root| root == own) {
                    return Err(CertificateError::UnknownIssuer.into());
                }
                verify_server_name(&ParsedCertificate::try_from(own)?, name)?;
                Ok(ServerCertVerified::assertion())
            }
            verdict => verdict,
        }
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let algorithms = &CRYPTO.signature_verification_algorithms;
        verify_tls12_signature(message, certificate, signature, algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        let algorithms = &CRYPTO.signature_verification_algorithms;
        verify_tls13_signature(message, certificate, signature, algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        CRYPTO.signature_verification_algorithms.supported_schemes()
    }
}

fn is_authority_as_server(error: &Error) -> bool {
    let Error::InvalidCertificate(CertificateError::Other(other)) = error else {
        return false;
    };
    matches!(
        other.0.downcast_ref(),
        Some(webpki::Error::CaUsedAsEndEntity)
    )
}
