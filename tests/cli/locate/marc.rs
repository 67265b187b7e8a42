//! MARC 21 and UNIMARC, as XML and binary.

use super::*;

const FLORENCE: [f64; 4] = [11.0 + 1.0 / 6.0, 43.0 + 2.0 / 3.0, 11.0 + 1.0 / 3.0, 43.0 + 5.0 / 6.0];
const CODED: &[u8] = b"1 $aa$dE0111000$eE0112000$fN0435000$gN0434000";

/// Each field is a tag and its content, with `$` before each subfield.
fn binary(fields: &[(&str, &[u8])]) -> Vec<u8> {
    let (mut directory, mut data) = (String::new(), Vec::new());
    for (tag, content) in fields {
        directory += &format!("{tag}{:04}{:05}", content.len() + 1, data.len());
        data.extend(content.iter().map(|&byte| if byte == b'$' { 0x1F } else { byte }).chain([0x1E]));
    }
    let base = 25 + directory.len();
    let start = format!("{:05}nem  22{base:05} a 4500{directory}\x1E", base + data.len() + 1);
    [start.as_bytes(), &data, b"\x1D"].concat()
}

fn xml(fields: &[(&str, &[u8])]) -> String {
    let field = |(tag, content): &(&str, &[u8])| {
        let content = std::str::from_utf8(content).unwrap();
        let subfield = |text: &str| format!(r#"<m:subfield code="{}">{}</m:subfield>"#, &text[..1], &text[1..]);
        match content.split('$').skip(1).map(subfield).collect::<String>() {
            none if none.is_empty() => format!(r#"<m:controlfield tag="{tag}">{content}</m:controlfield>"#),
            all => format!(r#"<m:datafield tag="{tag}" ind2="{}">{all}</m:datafield>"#, &content[1..2]),
        }
    };
    let fields: String = fields.iter().map(field).collect();
    format!(r#"<m:record xmlns:m="http://www.loc.gov/MARC21/slim">{fields}</m:record>"#)
}

fn locate(records: impl AsRef<[u8]>) -> Run {
    Scratch::new().json("book.json", &bare("a")).write("r.mrc", records).run(&[
        "locate",
        "book.json",
        "--marc",
        "r.mrc",
    ])
}

#[test]
fn both_forms_give_the_box_of_034_or_255() {
    let statement = "  $aScale 1:24,000$c(E 11°10ʹ--E 11°20ʹ/N 43°50ʹ--N 43°40ʹ).".as_bytes();
    let decimal = b"1 $d+011.16667$e+011.33333$f+043.83333$g+043.66667";
    let ring = b"10$sN0434000$tE0111000$sN0434000$tE0112000$sN0435000$tE0112000";
    for field in [("034", CODED), ("034", decimal), ("034", ring), ("255", statement)] {
        let (own, other) = ([("001", &b"a"[..]), field], [("001", &b"b"[..])]);
        let wrapped = format!("<OAI-PMH><record><metadata>{}</metadata></record>{}</OAI-PMH>", xml(&own), xml(&other));
        for file in [[binary(&other), b"\r\n".to_vec(), binary(&own)].concat(), wrapped.into_bytes()] {
            assert_spans(&locate(&file), FLORENCE, 1e-4, &String::from_utf8_lossy(&file));
        }
    }
}

#[test]
fn degree_signs_are_read_in_marc_8_and_latin_1() {
    for statement in [
        &b"  $c(E 11\xC010\xA7--E 11\xC020\xA7/N 43\xC050\xA700\xB7--N 43\xC040\xA7)"[..],
        b"  $c(E 11\x1Bp0\x1Bs10'--E 11\x1Bp0\x1Bs20'/N 43\x1Bp0\x1Bs50'--N 43\x1Bp0\x1Bs40')",
        b"  $c(E 11\xB010'--E 11\xB020'/N 43\xB050'--N 43\xB040')",
    ] {
        let run = locate(binary(&[("001", b"a"), ("255", statement)]));
        assert_spans(&run, FLORENCE, 1e-6, &String::from_utf8_lossy(statement));
    }
}

#[test]
fn a_record_is_matched_by_its_system_number_link_or_shelfmark() {
    let link = format!("40$u{SITE}/a/manifest");
    for name in [("035", &b"  $a(Lib)a"[..]), ("856", link.as_bytes()), ("852", b"  $jbook")] {
        let file = [binary(&[("001", b"1"), name, ("034", CODED)]), binary(&[("001", b"2")])].concat();
        assert_spans(&locate(file), FLORENCE, 1e-6, name.0);
    }
}

#[test]
fn a_link_to_a_related_resource_matches_nothing() {
    let related = format!("42$3Index to the series$u{SITE}/a/manifest");
    let sheet = [("001", &b"1"[..]), ("856", related.as_bytes()), ("034", CODED)];
    for file in [binary(&sheet), [binary(&sheet), binary(&[("001", b"2")])].concat(), xml(&sheet).into_bytes()] {
        assert_tells(&locate(file).err, &["unmatched", "Added 0 places"]);
    }
    let two_links = format!("41$uhttps://example.org/view/1$u{SITE}/a/manifest");
    let own = binary(&[("001", b"1"), ("856", two_links.as_bytes()), ("034", CODED)]);
    assert_spans(&locate([own, binary(&[("001", b"2")])].concat()), FLORENCE, 1e-6, "the second $u");
}

/// The run, and the label that a Manifest without one gets from the record.
fn titled(records: impl AsRef<[u8]>, flags: &[&str]) -> (Run, String) {
    let mut manifest = bare("a");
    manifest.as_object_mut().unwrap().remove("label");
    let arguments = [&["locate", "book.json", "--marc", "r.mrc"], flags].concat();
    let run = Scratch::new().json("book.json", &manifest).write("r.mrc", records).run(&arguments);
    let title = label(&run.json())["none"][0].as_str().unwrap_or_default().to_owned();
    (run, title)
}

#[test]
fn titles_are_read_in_the_encoding_that_their_bytes_allow() {
    let map = |id: &[u8], title: &[u8]| binary(&[("001", id), ("034", CODED), ("245", &[b"10$a", title].concat())]);
    for title in ["Köln", "Düsseldorf", "Rivière", "Bogotá", "Río Negro", "Straße"] {
        let (run, read) = titled(map(b"a", &latin_1(title)), &[]);
        assert_eq!(read, title, "{}", run.err);
    }
    assert_eq!(titled(map(b"a", b"K\xE8oln, Am\xE2erique"), &[]).1, "Köln, Amérique");
    assert_eq!(titled(map(b"a", b"\xCA\xE0\xF0\xF2\xE0"), &["--encoding", "windows-1251"]).1, "Карта");

    // The byte E9 is an é in Latin-1, and in MARC-8 a caron on the next letter.
    let doubtful = map(b"a", b"Am\xE9rique");
    assert_tells(&titled(&doubtful, &[]).0.err, &["may be MARC-8 or Latin-1", "--encoding"]);
    assert_eq!(titled(&doubtful, &["--encoding", "latin1"]).1, "Amérique");
    assert_eq!(titled([doubtful, map(b"b", b"Z\xFCrich")].concat(), &[]).1, "Amérique");
    assert_eq!(titled([map(b"a", b"Plze\xE9n"), map(b"b", b"T\xE2abor")].concat(), &[]).1, "Plzeň");
}

#[test]
fn unimarc_gives_its_box_its_title_and_its_names() {
    let coded = ("123", &b"1 $aa$b25000$de0111000$ee0112000$fn0435000$gn0434000$peay"[..]);
    let stated = ("206", "  $aScala 1:25 000 ; proiez. di Gauss (E 11°10'-E 11°20'/N 43°50'-N 43°40')".as_bytes());
    let title = ("200", "1 $a\u{88}La \u{89}città$efoglio 106$fIstituto geografico".as_bytes());
    let link = format!("4 $u{SITE}/a/manifest");
    let other = [("001", &b"2"[..]), title];
    for name in [("001", &b"a"[..]), ("035", b"  $a(Lib)a"), ("856", link.as_bytes()), ("930", b"  $abook")] {
        for place in [coded, stated] {
            let own = [name, place, title];
            let wrapped = format!("<collection>{}{}</collection>", xml(&own), xml(&other));
            for file in [[binary(&own), binary(&other)].concat(), wrapped.into_bytes()] {
                let (run, read) = titled(file, &[]);
                assert_spans(&run, FLORENCE, 1e-6, &format!("{} {}", name.0, place.0));
                assert_eq!(read, "La città : foglio 106");
            }
        }
    }

    let in_iso_5426 = ("100", &b"  $a19990101d1950    u  y0frey0103    ba"[..]);
    let record = binary(&[("001", b"a"), in_iso_5426, coded, ("200", b"1 $aC\xC3ote fran\xD0caise, c\xFAur")]);
    assert_eq!(titled(record, &[]).1, "Côte française, cœur");
    let moon = ("123", &b"1 $de0111000$ee0112000$fn0435000$gn0434000$peas"[..]);
    assert_tells(&locate(binary(&[("001", b"a"), moon])).err, &["not the Earth", "Added 0 places"]);
}

#[test]
fn a_damaged_record_is_named_and_the_others_are_read() {
    let (good, other) = (binary(&[("001", b"a"), ("034", CODED)]), binary(&[("001", b"b"), ("034", CODED)]));
    let mut lettered = other.clone();
    lettered[28] = b'x';
    for (damaged, cause) in [
        (other[..60].to_vec(), "cut short"),
        ([&other[..30], &other[31..]].concat(), "whole entries"),
        (lettered, "no number"),
        ([&other[..other.len() - 1], &other].concat(), "it lists 2 fields"),
    ] {
        let run = locate([&good[..], &damaged].concat());
        assert_tells(&run.err, &[&format!("error: r.mrc: number 2, at byte {}", good.len()), cause, "Added 1 place"]);
        assert_eq!(run.status, 1);
    }
    let run = locate("=LDR  00000nem\n=001  a\n");
    assert_tells(&run.err, &["mnemonic", "no MARC record could be read"]);
    assert_eq!(run.status, 2);
}

#[test]
fn the_moon_and_faulty_limits_give_no_place_and_a_disagreement_is_told() {
    let moon = [CODED, b"$zMoon"].concat();
    for (field, told) in [(&moon[..], "not the Earth"), (b"1 $dE0111000$eE0112000$fN0435000", "034: ")] {
        let run = locate(binary(&[("001", b"a"), ("034", field)]));
        assert_tells(&run.err, &[told, "Added 0 places"]);
    }
    let west = "  $c(W 11°20′--W 11°10′/N 43°50′--N 43°40′)".as_bytes();
    assert_tells(&locate(xml(&[("001", b"a"), ("034", CODED), ("255", west)])).err, &["but 255 has"]);
}
