//! Where a link or a redirect may lead: to the public web, and to the hosts that the user named.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, ToSocketAddrs};
use std::sync::{Arc, Mutex, PoisonError};

use reqwest::dns::{Addrs, Name, Resolve, Resolving};
use rustc_hash::FxHashMap;
use url::{Host, Url};

/// Why a URL may not be asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Forbidden {
    #[error("not followed: a link must be an absolute http or https URL")]
    Scheme,
    #[error(
        "not followed: {0} is a private or local address, and not a host that you named; --allow-private permits it"
    )]
    Private(String),
}

/// Whether an address is on the public web, by IANA's registries of special-purpose addresses.
fn is_public(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => is_public_v4(address),
        IpAddr::V6(address) => is_public_v6(address),
    }
}

fn is_public_v4(address: Ipv4Addr) -> bool {
    // "This network", carrier-grade NAT, protocol assignments, benchmarking, and multicast and above.
    let is_special = matches!(
        address.octets(),
        [0, ..] | [100, 64..128, ..] | [192, 0, 0, _] | [198, 18 | 19, ..] | [224..=255, ..]
    );
    !(is_special
        || address.is_private()
        || address.is_loopback()
        || address.is_link_local()
        || address.is_documentation())
}

fn is_public_v6(address: Ipv6Addr) -> bool {
    match address.segments() {
        // IPv4-mapped, NAT64 and 6to4 lead to the IPv4 address inside. On an IPv6-only network, most of the web does.
        [0, 0, 0, 0, 0, 0xFFFF, high, low] | [0x64, 0xFF9B, 0, 0, 0, 0, high, low] | [0x2002, high, low, ..] => {
            is_public_v4((u32::from(high) << 16 | u32::from(low)).into())
        }
        // Protocol assignments, Teredo among them, and documentation.
        [0x2001, 0..0x200 | 0xDB8, ..] | [0x3FFF, 0..0x1000, ..] => false,
        [first, ..] => (0x2000..0x4000).contains(&first),
    }
}

/// Whether a host's name is of a kind that only a private network's own resolver knows.
fn is_local_name(name: &str) -> bool {
    let Some((_, top_level)) = name.rsplit_once('.') else { return true };
    matches!(top_level, "localhost" | "local" | "localdomain" | "internal" | "lan" | "home" | "arpa")
}

/// A host's name in the form in which names are compared.
fn normalised(name: &str) -> String {
    name.trim_end_matches('.').to_ascii_lowercase()
}

/// The hosts of the proxies that the HTTP client takes from the environment.
pub(super) fn proxies_of_environment() -> Vec<String> {
    let names = ["ALL_PROXY", "all_proxy", "HTTP_PROXY", "http_proxy", "HTTPS_PROXY", "https_proxy"];
    names.iter().filter_map(|name| proxy_host(&std::env::var(name).ok()?)).collect()
}

/// The host in a proxy's address, which may be written with any scheme or with none.
fn proxy_host(address: &str) -> Option<String> {
    let authority = address.split_once("://").map_or(address, |(_, rest)| rest);
    Some(normalised(Url::parse(&format!("http://{authority}")).ok()?.host_str()?))
}

/// Decides which hosts a client may ask.
pub(super) struct AddressPolicy {
    /// `--allow-private`.
    allows_private: bool,
    /// The names of the proxies that requests may go through.
    proxies: Vec<String>,
    /// Each host that the user named, and whether it was private when it was first looked up. A host that was public
    /// then is not allowed to turn private later.
    named: Mutex<FxHashMap<String, Option<bool>>>,
    /// What [`Self::check_for_proxy`] has decided, by the name of the host.
    decisions: Mutex<FxHashMap<String, Result<(), Forbidden>>>,
}

impl AddressPolicy {
    pub(super) fn new(allows_private: bool, proxies: Vec<String>) -> Self {
        Self { allows_private, proxies, named: Mutex::default(), decisions: Mutex::default() }
    }

    /// Notes that the user named this URL, so that its host may be a private one.
    pub(super) fn trust(&self, url: &Url) {
        if let Some(host) = url.host_str() {
            self.named.lock().unwrap_or_else(PoisonError::into_inner).entry(normalised(host)).or_default();
        }
    }

    /// Checks a URL before a request is made for it.
    ///
    /// Without a proxy, the addresses of a name are checked later, by [`Resolver`] at the moment of connecting.
    pub(super) fn check(&self, url: &Url) -> Result<(), Forbidden> {
        let name = normalised(url.host_str().unwrap_or_default());
        match url.host().filter(|_| matches!(url.scheme(), "http" | "https")).ok_or(Forbidden::Scheme)? {
            Host::Ipv4(address) => self.admit(&name, &[address.into()]),
            Host::Ipv6(address) => self.admit(&name, &[address.into()]),
            Host::Domain(_) if self.proxies.is_empty() || self.allows_private => Ok(()),
            Host::Domain(_) => self.check_for_proxy(name),
        }
    }

    /// A proxy looks a name up itself, out of sight of [`Resolver`]. The best that can be done is to look it up first.
    fn check_for_proxy(&self, name: String) -> Result<(), Forbidden> {
        let decisions = || self.decisions.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(decision) = decisions().get(&name) {
            return decision.clone();
        }
        let found: Vec<_> = (&*name, 0).to_socket_addrs().into_iter().flatten().map(|address| address.ip()).collect();
        let decision = self.admit(&name, &found);
        decisions().insert(name, decision.clone());
        decision
    }

    /// Decides on the host called `name`. `addresses` is empty if the name could not be looked up here.
    fn admit(&self, name: &str, addresses: &[IpAddr]) -> Result<(), Forbidden> {
        let private_address = addresses.iter().find(|address| !is_public(**address));
        let is_private = private_address.is_some() || (addresses.is_empty() && is_local_name(name));
        let mut named = self.named.lock().unwrap_or_else(PoisonError::into_inner);
        let may_be_private = match named.get_mut(name) {
            None => false,
            Some(_) if addresses.is_empty() => true,
            Some(was_private_at_first) => *was_private_at_first.get_or_insert(is_private),
        };
        if !is_private || may_be_private || self.allows_private {
            return Ok(());
        }
        Err(Forbidden::Private(match private_address {
            Some(address) if !name.contains(&address.to_string()) => format!("{name} ({address})"),
            _ => name.to_owned(),
        }))
    }
}

/// Looks up names for the HTTP client, and checks their addresses.
///
/// The client connects only to the addresses that this gives it, so a name cannot change between check and use.
pub(super) struct Resolver(pub Arc<AddressPolicy>);

impl Resolve for Resolver {
    fn resolve(&self, name: Name) -> Resolving {
        let policy = self.0.clone();
        Box::pin(async move {
            let found: Vec<SocketAddr> = tokio::net::lookup_host((name.as_str(), 0)).await?.collect();
            let name = normalised(name.as_str());
            // The proxy may be private. A link that leads to the proxy itself has already been judged by `check`.
            if !policy.proxies.contains(&name) {
                policy.admit(&name, &found.iter().map(SocketAddr::ip).collect::<Vec<_>>())?;
            }
            Ok(Box::new(found.into_iter()) as Addrs)
        })
    }
}

/// These only decide: none opens a socket or looks up a name.
#[cfg(test)]
mod tests {
    use super::*;

    fn check(addresses: &AddressPolicy, host: &str) -> Result<(), Forbidden> {
        addresses.check(&Url::parse(&format!("http://{host}/")).unwrap())
    }

    #[test]
    fn private_addresses_are_refused_in_every_notation_unless_allowed() {
        let hosts = "127.0.0.1 127.9.9.9 127.1 2130706433 0x7f.0.0.1 0177.0.0.1 0 0.0.0.0 10.0.0.1 172.16.0.1 \
            172.31.255.255 192.168.1.1 169.254.1.1 100.64.0.0 100.127.255.255 192.0.0.8 198.18.0.1 224.0.0.1 \
            255.255.255.255 [::] [::1] [fe80::1] [fc00::1] [fd12::1] [fec0::1] [ff02::1] [::ffff:127.0.0.1] \
            [::ffff:a00:1] [::10.0.0.1] [64:ff9b::10.0.0.1] [64:ff9b:1::1] [2002:7f00:1::] [2001::1] a.example@10.0.0.1";
        for host in hosts.split_whitespace() {
            assert!(matches!(check(&AddressPolicy::new(false, vec![]), host), Err(Forbidden::Private(_))), "{host}");
            assert_eq!(check(&AddressPolicy::new(true, vec![]), host), Ok(()), "{host}");
        }
    }

    #[test]
    fn the_neighbours_of_private_ranges_are_public() {
        let hosts = "11.0.0.0 172.15.255.255 172.32.0.0 100.63.255.255 100.128.0.0 223.255.255.255 [2a00::1] \
            [2001:200::1] [64:ff9b::11.0.0.1]";
        for host in hosts.split_whitespace() {
            assert_eq!(check(&AddressPolicy::new(false, vec![]), host), Ok(()), "{host}");
        }
    }

    #[test]
    fn no_option_lets_a_link_leave_http() {
        for url in ["file:///notes.json", "file://localhost/notes.json", "ftp://example.org/a", "data:,1"] {
            assert_eq!(AddressPolicy::new(true, vec![]).check(&Url::parse(url).unwrap()), Err(Forbidden::Scheme));
        }
    }

    #[test]
    fn a_named_host_may_be_private_but_cannot_turn_private() {
        let addresses = AddressPolicy::new(false, vec![]);
        let (public, private) = (IpAddr::from([11, 0, 0, 1]), IpAddr::from([10, 0, 0, 1]));
        for url in ["http://inner.example/", "http://outer.example/"] {
            addresses.trust(&Url::parse(url).unwrap());
        }
        assert!(addresses.admit("inner.example", &[private]).is_ok());
        assert!(addresses.admit("outer.example", &[public]).is_ok());
        assert!(addresses.admit("outer.example", &[private]).is_err());
        assert!(addresses.admit("other.example", &[public, private]).is_err());
    }

    #[test]
    fn of_names_that_only_a_proxy_can_look_up_the_local_ones_are_refused() {
        let addresses = AddressPolicy::new(false, vec![]);
        let admitted =
            ["wiki", "db.internal", "a.localhost", "example.org"].map(|name| addresses.admit(name, &[]).is_ok());
        assert_eq!(admitted, [false, false, false, true]);
    }
}
