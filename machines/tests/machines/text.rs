use featherstep_languages::fg;
use featherstep_languages::reading::text;
use featherstep_machines::json_lines::JsonLines;

const CLEAN: &str = "// für später\ntype Größe struct {}\nfunc main() { _ = Größe{} }\n";

fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn unmarked_utf16_and_lone_crs_are_refused_by_name() {
    for clean in [CLEAN, "{\"format\":\"f\",\"version\":1}\n{}\n"] {
        for (bytes, cause) in [
            (utf16(clean, u16::to_le_bytes), "UTF-16 without a byte-order mark"),
            (utf16(clean, u16::to_be_bytes), "UTF-16 without a byte-order mark"),
            (clean.replace('\n', "\r").into_bytes(), "lone CR"),
        ] {
            assert!(text::read(&bytes[..]).unwrap_err().message.contains(cause));
            let header = JsonLines::new(&bytes[..], 1000).header::<serde_json::Value>("f", 1);
            assert!(header.unwrap_err().message.contains(cause));
        }
    }
}

#[test]
fn every_way_of_saving_gives_the_clean_text() {
    let (marked, windows) = (format!("\u{feff}{CLEAN}"), CLEAN.replace('\n', "\r\n"));
    for bytes in [
        marked.clone().into_bytes(),
        windows.clone().into_bytes(),
        format!("{windows}\u{1a}").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
    ] {
        assert_eq!(text::read(&bytes[..]).unwrap(), CLEAN);
    }
}

#[test]
fn a_legacy_code_page_is_harmless_only_in_a_comment() {
    let parse = |bytes: &[u8]| fg::Program::parse(&text::read(bytes).unwrap()).map(drop);
    assert_eq!(parse(b"// f\xfcr\ntype A struct {}\nfunc main() { _ = A{} }"), Ok(()));
    for bytes in [&b"type Gr\xf6\xdfe struct {}"[..], b"func main() { _ = \"f\xfcr\" }"] {
        assert!(parse(bytes).unwrap_err().message.contains("not UTF-8"));
    }
}
