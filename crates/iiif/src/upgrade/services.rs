//! Services. Those of the older APIs keep `@id` and `@type` in version 3, and must be told apart by their types.

use placegraph_jsonld::json::Value;

use super::Upgrader;
use super::description::ResourceClass;
use super::objects::{NewObject, OldObject};
use crate::geojson;

/// For a part of a service's profile or context, the service's type. The first that fits counts.
const SERVICE_TYPES: [(&str, &str); 12] = [
    ("iiif.io/api/image/3/", "ImageService3"),
    ("iiif.io/api/image/2", "ImageService2"),
    ("iiif.io/api/image/1", "ImageService1"),
    ("library.stanford.edu/iiif/image-api/", "ImageService1"),
    ("iiif.io/api/search/0/autocomplete", "AutoCompleteService1"),
    ("iiif.io/api/search/1/autocomplete", "AutoCompleteService1"),
    ("iiif.io/api/search/", "SearchService1"),
    ("iiif.io/api/auth/0/token", "AuthTokenService1"),
    ("iiif.io/api/auth/1/token", "AuthTokenService1"),
    ("iiif.io/api/auth/0/logout", "AuthLogoutService1"),
    ("iiif.io/api/auth/1/logout", "AuthLogoutService1"),
    ("iiif.io/api/auth/", "AuthCookieService1"),
];

fn known_type(service: &Value<'_>) -> Option<&'static str> {
    let mut urls = ["profile", "@context"].into_iter().flat_map(|key| service.list(key)).filter_map(Value::as_str);
    urls.find_map(|url| SERVICE_TYPES.iter().find(|(part, _)| url.contains(part))).map(|(_, name)| *name)
}

impl<'a> Upgrader<'a> {
    /// Moves a resource's services from `old` to `new`. Those that are GeoJSON become its navPlace, if it may have one.
    pub(super) fn services_and_places(
        &mut self,
        old: &mut OldObject<'a>,
        new: &mut NewObject<'a>,
        class: ResourceClass,
    ) {
        let mut services = old.take_all(&["service"]);
        if class != ResourceClass::Other {
            let mut places = old.take_all(&["navPlace"]);
            places.extend(services.extract_if(.., |service| geojson::has_content(service)));
            new.set_some("navPlace", self.nav_place(&places));
        }
        new.append("service", self.services(services));
    }

    pub(super) fn services(&mut self, services: Vec<&'a Value<'a>>) -> Vec<Value<'a>> {
        services.into_iter().map(|service| self.service(service)).collect()
    }

    /// A service's other keys are those of its own API, and stay as they are.
    fn service(&mut self, service: &'a Value<'a>) -> Value<'a> {
        let mut old = OldObject::new(service, "a service");
        let known = known_type(service);
        let class = known.or(Some(old.written_type).filter(|name| !name.is_empty())).unwrap_or("Service");
        let is_modern = class == "ImageService3" || (known.is_none() && service.has("id") && service.has("type"));
        let mut new = NewObject::default();
        // The context of Presentation 3 covers the services of IIIF's own APIs.
        new.set_some("@context", service.get("@context").filter(|_| known.is_none()).cloned());
        let id = if old.id.is_some() && known.is_some() {
            self.kept_id(&old)
        } else {
            Some(self.own_or_new_id(&old, "service"))
        };
        new.set_some(if is_modern { "id" } else { "@id" }, id.map(Value::string));
        new.set(if is_modern { "type" } else { "@type" }, Value::string(class));

        let profiles = old.take_all(&["profile"]);
        new.set_some("profile", profiles.iter().find_map(|profile| profile.as_str()).map(Value::string));
        if let Some(further) = profiles.get(usize::from(new.has("profile"))) {
            let message =
                "a service has one profile in version 3, so the further ones are left out; its info.json has them";
            self.note(further.span, message);
        }
        if is_modern {
            self.label(&mut old, &mut new);
        }
        new.append("service", self.services(old.take_all(&["service"])));
        for member in old.into_rest() {
            if new.has(member.key) || matches!(member.key, "id" | "@id" | "type" | "@type") {
                self.warn(
                    member.key_span,
                    format!("a service has two ids or two types, so its `{}` is left out", member.key),
                );
            } else {
                new.set(member.key, member.value.clone());
            }
        }
        new.into()
    }
}
