//! Editing XMP packets a property at a time. Whatever is not edited keeps its very text.

use std::ops::Range;

use roxmltree::{Document, Node};

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
pub const BASIC: &str = "http://ns.adobe.com/xap/1.0/";
pub const NOTE: &str = "http://ns.adobe.com/xmp/note/";
pub const TIFF: &str = "http://ns.adobe.com/tiff/1.0/";
pub const GAIN_MAP: &str = "http://ns.adobe.com/hdr-gain-map/1.0/";
pub const DUBLIN_CORE: &str = "http://purl.org/dc/elements/1.1/";
pub const DEVELOP_SETTINGS: [&str; 2] = ["http://ns.adobe.com/camera-raw-settings/1.0/", "http://darktable.sf.net/"];
pub const CAMERA: &str = "http://ns.google.com/photos/1.0/camera/";
pub const CONTAINER: &str = "http://ns.google.com/photos/1.0/container/";
pub const DEPTH_DEVICE: &str = "http://ns.google.com/photos/dd/1.0/device/";
const OWN: &str = "urn:gpudeblur:xmp:1/";

/// The parser recurses, so deeper XML than any real packet has is not given to it.
const MAX_DEPTH: usize = 64;

pub struct Property<'a> {
    pub namespace: &'a str,
    pub name: &'a str,
    /// Empty unless it is plain text.
    pub value: &'a str,
    place: Range<usize>,
}

fn parse(packet: &[u8]) -> Option<Document<'_>> {
    let text = str::from_utf8(packet).ok()?.trim_end_matches(['\0', ' ', '\n']);
    is_shallow(text).then(|| Document::parse(text).ok())?
}

fn is_shallow(mut text: &str) -> bool {
    let mut depth: usize = 0;
    while let Some((_, tag)) = text.split_once('<') {
        let aside =
            [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")].into_iter().find(|(open, _)| tag.starts_with(open));
        if let Some((open, close)) = aside {
            text = tag[open.len()..].split_once(close).map_or("", |(_, rest)| rest);
            continue;
        }
        let mut quote = None;
        let ends = |letter: char| {
            match quote {
                None if matches!(letter, '"' | '\'') => quote = Some(letter),
                Some(open) if letter == open => quote = None,
                _ => {}
            }
            quote.is_none() && letter == '>'
        };
        let Some((inside, rest)) = tag.split_once(ends) else { break };
        depth =
            if inside.starts_with('/') { depth.saturating_sub(1) } else { depth + usize::from(!inside.ends_with('/')) };
        if depth > MAX_DEPTH {
            return false;
        }
        text = rest;
    }
    true
}

fn root<'a>(document: &'a Document) -> Option<Node<'a, 'a>> {
    document.descendants().find(|node| node.has_tag_name((RDF, "RDF")))
}

/// In the order of the text.
fn properties<'a>(document: &'a Document) -> Vec<Property<'a>> {
    let mut found = Vec::new();
    for description in root(document).iter().flat_map(Node::children) {
        for attribute in description.attributes() {
            if let Some(namespace) = attribute.namespace().filter(|namespace| *namespace != RDF) {
                found.push(Property {
                    namespace,
                    name: attribute.name(),
                    value: attribute.value(),
                    place: attribute.range(),
                });
            }
        }
        found.extend(description.children().filter(Node::is_element).map(|element| Property {
            namespace: element.tag_name().namespace().unwrap_or_default(),
            name: element.tag_name().name(),
            value: element.text().unwrap_or_default().trim(),
            place: element.range(),
        }));
    }
    found
}

/// The value of the first property that is `wanted`.
pub fn find(packet: &[u8], wanted: impl Fn(&Property) -> bool) -> Option<String> {
    properties(&parse(packet)?).into_iter().find(wanted).map(|property| property.value.into())
}

/// Takes out the `unwanted` properties, and says whether the packet could be parsed.
pub fn remove(packet: &mut Vec<u8>, unwanted: impl Fn(&Property) -> bool) -> bool {
    let Some(document) = parse(packet) else { return false };
    *packet = without(packet, properties(&document).iter().filter(|property| unwanted(property)));
    true
}

fn without<'a>(packet: &[u8], properties: impl Iterator<Item = &'a Property<'a>>) -> Vec<u8> {
    let (mut kept, mut from) = (Vec::new(), 0);
    for property in properties {
        kept.extend_from_slice(&packet[from..property.place.start]);
        from = property.place.end;
    }
    kept.extend_from_slice(&packet[from..]);
    kept
}

/// The packet with `attributes`, whose values hold no spaces, and `content` in its first description.
fn merged(document: &Document, attributes: &str, content: &str) -> Option<String> {
    let (text, first) = (document.input_text(), root(document)?.children().find(Node::is_element)?);
    let own = &text[first.range()];
    let name = &own[1..own.find(|letter: char| letter.is_whitespace() || "/>".contains(letter))?];
    // A prefix that is known already must not be declared again, nor be given another meaning.
    let mut added = String::new();
    for attribute in attributes.split_whitespace() {
        let declared = attribute.strip_prefix("xmlns:").and_then(|rest| rest.split_once('='));
        match declared
            .and_then(|(prefix, uri)| Some(first.lookup_namespace_uri(Some(prefix))? == uri.trim_matches('"')))
        {
            Some(true) => {}
            Some(false) => return None,
            None => added += &format!(" {attribute}"),
        }
    }
    let rest = &own[1 + name.len()..];
    let opened = rest
        .strip_suffix("/>")
        .map_or_else(|| Some(rest[..rest.rfind('<')?].to_owned()), |rest| Some(format!("{rest}>")))?;
    let joined = format!(
        "{}<{name}{added}{opened}{content}</{name}>{}",
        &text[..first.range().start],
        &text[first.range().end..]
    );
    parse(joined.as_bytes()).is_some().then_some(joined)
}

/// Adds properties, given as attributes and as content, to a packet or to none. `None` if it cannot be parsed.
///
/// They join its first description if they can: Android and Chromium read no other.
pub fn with(packet: Option<&[u8]>, attributes: &str, content: &str) -> Option<Vec<u8>> {
    let empty = format!("<x:xmpmeta xmlns:x=\"adobe:ns:meta/\"><rdf:RDF xmlns:rdf=\"{RDF}\"></rdf:RDF></x:xmpmeta>");
    let packet = packet.unwrap_or(empty.as_bytes());
    let document = parse(packet)?;
    if let Some(joined) = merged(&document, attributes, content) {
        return Some(joined.into());
    }
    let root = root(&document)?;
    let declaration = if root.lookup_namespace_uri(Some("rdf")) == Some(RDF) {
        String::new()
    } else {
        format!(" xmlns:rdf=\"{RDF}\"")
    };
    insert(
        packet,
        root,
        format!("<rdf:Description{declaration} rdf:about=\"\" {attributes}>{content}</rdf:Description>").as_bytes(),
    )
}

/// The packet, or a new one, saying that this version has deblurred the picture, and whether a `network` has ever touched it.
pub fn stamped(packet: Option<&[u8]>, network: bool) -> Option<Vec<u8>> {
    let earlier =
        packet.and_then(|packet| find(packet, |property| (property.namespace, property.name) == (OWN, "Network")));
    let network = if network || earlier.is_some_and(|said| said == "True") { "True" } else { "False" };
    let mut packet = packet.map(<[u8]>::to_vec);
    packet.iter_mut().for_each(|packet| _ = remove(packet, |property| property.namespace == OWN));
    let values = [("Deblurred", "True"), ("Version", env!("CARGO_PKG_VERSION")), ("Network", network)];
    let attributes = values.map(|(name, value)| format!(" gpudeblur:{name}=\"{value}\"")).concat();
    with(packet.as_deref(), &format!("xmlns:gpudeblur=\"{OWN}\"{attributes}"), "")
}

/// The packet with `text` at the end of its `root`, if that is still XML.
fn insert(packet: &[u8], root: Node, text: &[u8]) -> Option<Vec<u8>> {
    let closing_tag = packet[..root.range().end].iter().rposition(|&byte| byte == b'<')?;
    let joined = [&packet[..closing_tag], text, &packet[closing_tag..]].concat();
    (closing_tag > root.range().start && parse(&joined).is_some()).then_some(joined)
}

/// One packet of a JPEG's standard and extended ones.
pub fn join(standard: &[u8], extended: &[u8]) -> Option<Vec<u8>> {
    let (ours, theirs) = (parse(standard)?, parse(extended)?);
    let (our_root, their_root) = (root(&ours)?, root(&theirs)?);
    let mut text = Vec::new();
    for description in their_root.children().filter(Node::is_element) {
        // It takes along the prefixes that it had from its parents.
        let own = &theirs.input_text()[description.range()];
        let (name, rest) = own.split_at(own.find(|letter: char| letter.is_whitespace() || "/>".contains(letter))?);
        text.extend(name.bytes());
        for space in
            their_root.namespaces().filter(|space| our_root.lookup_namespace_uri(space.name()) != Some(space.uri()))
        {
            let declaration = format!("xmlns:{}=", space.name()?);
            if !rest.split('>').next()?.contains(&declaration) {
                text.extend(format!(" {declaration}\"{}\"", space.uri()).bytes());
            }
        }
        text.extend(rest.bytes());
    }
    insert(standard, our_root, &text)
}

/// A packet of at most `room` bytes with as many properties as fit, and one with the largest, which do not.
pub fn split(packet: &[u8], room: usize) -> Option<(Vec<u8>, Vec<u8>)> {
    let document = parse(packet)?;
    // The wrapper round the XML holds only padding.
    let xml = document.root_element().range();
    let properties = properties(&document);
    let mut by_size: Vec<usize> = (0..properties.len()).collect();
    by_size.sort_by_key(|&index| properties[index].place.len());
    let (mut length, mut moved) = (xml.len(), vec![false; properties.len()]);
    while length > room {
        let largest = by_size.pop()?;
        moved[largest] = true;
        length -= properties[largest].place.len();
    }
    let lacking = |side: bool| {
        let gone = properties.iter().zip(&moved).filter(|(_, moved)| **moved == side).map(|(property, _)| property);
        without(&packet[..xml.end], gone).split_off(xml.start)
    };
    Some((lacking(true), lacking(false)))
}
