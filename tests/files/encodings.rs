//! Text that is not plain UTF-8.

use datalog_runtime::Error;
use datalog_runtime::files::Format::{Csv, Facts};

use crate::programs::{Tables, read, refusal};

fn words_in(encoding: &str, bytes: &[u8]) -> Result<Vec<String>, Error> {
    let mut tables = Tables::new();
    tables
        .loader()
        .encoding(encoding)
        .reader("word", bytes, Facts)?;
    Ok(tables.word)
}

#[test]
fn utf16_loads_in_either_byte_order_with_or_without_a_mark() {
    for mark in ["\u{feff}", ""] {
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let text = format!("{mark}name\tbirth_year\r\nZoë 😀\t1990\r\n");
            let bytes: Vec<u8> = text.encode_utf16().flat_map(to_bytes).collect();
            assert_eq!(
                read("person", Csv, bytes).unwrap().person,
                [("Zoë 😀".into(), 1990)]
            );
        }
    }
}

#[test]
fn a_latin_code_page_needs_no_name_where_all_read_alike() {
    let words = read("word", Facts, b"Gr\xf6\xdfe\ncaf\xe9\n\xdcbung")
        .unwrap()
        .word;
    assert_eq!(words, ["Größe", "café", "Übung"]);
    // Czech, Latvian, Russian, and German under DOS.
    for other in [&b"Dvo\xf8ak"[..], b"R\xeega", b"\xf3 \xe4\xf3", b"K\x94ln"] {
        for blank_lines in [0, 200_000] {
            let bytes = [&b"caf\xe9\n"[..], &vec![b'\n'; blank_lines], other].concat();
            let error = refusal(read("word", Facts, bytes), &["depend on the code page"]);
            assert_eq!(error.line(), Some(blank_lines + 2));
        }
    }
}

/// For the letters that Windows-1252 shares with the start of Unicode.
fn latin1(text: &str) -> Vec<u8> {
    text.chars().map(|it| u8::try_from(it).unwrap()).collect()
}

#[test]
fn western_text_needs_no_name_where_no_other_code_page_could_spell_it() {
    for names in [
        "Muñoz Zoë Hélène",
        "MUÑOZ ÁLVARO",
        "García José",
        "Søren Håkon Æsa",
        "Åsa Björk",
        "François Benoît Noël",
        "Michèle Anaïs",
        "créé Pää",
    ] {
        let words = read("word", Facts, latin1(&names.replace(' ', "\n")));
        assert_eq!(words.unwrap().word.join(" "), names);
    }
    let quoted = read("word", Facts, b"\x93Pe\xf1a\x94 \x96 5 \x80").unwrap();
    assert_eq!(quoted.word, ["“Peña” – 5 €"]);
}

#[test]
fn what_another_code_page_could_spell_is_refused() {
    let others: [&[u8]; 9] = [
        b"Gda\xf1sk",                 // Polish
        b"h\xe5bka v\xe0ba",          // Slovak
        b"Mart\xednek kr\xe8ma",      // Czech, though surely not Baltic
        b"Egl\xeb Jos\xe9",           // Lithuanian
        b"Sel\xe7uk Y\xfdld\xfdz",    // Turkish
        b"Gro\xe1mann",               // DOS
        b"this\xd1or that",           // A dash of the Macintosh
        b"Pe\xf1a Wa\xb3\xeasa",      // Two code pages
        b"Pe\xf1a Mu\xf1oz \xc3\xa0", // A code page and UTF-8
    ];
    for bytes in others {
        refusal(read("word", Facts, bytes), &["depend on the code page"]);
    }
    let one_slip = [&b"Gda\xf1sk\n".repeat(20)[..], b"ko\xf1a"].concat();
    assert_eq!(refusal(read("word", Facts, one_slip), &[]).line(), Some(1));
}

/// Each length puts the end of the first two blocks at another place within the last word.
#[test]
fn the_proof_of_a_code_page_may_come_late_and_straddle_blocks() {
    for blank_lines in (128 << 10) - 9..128 << 10 {
        let bytes = latin1(&format!("Zoë{}Peña", "\n".repeat(blank_lines)));
        assert_eq!(read("word", Facts, bytes).unwrap().word, ["Zoë", "Peña"]);
    }
}

#[test]
fn any_other_code_page_is_named_and_never_guessed() {
    let parts = [
        "line 2",
        "not valid UTF-8",
        "`Zoë`",
        ".encoding(\"windows-1252\")",
    ];
    refusal(read("word", Facts, b"Al\nZo\xeb\n"), &parts);
    assert_eq!(
        words_in("windows-1252", b"Al\nZo\xeb").unwrap(),
        ["Al", "Zoë"]
    );
    assert_eq!(words_in("cp1251", b"\xc4\xe0\n").unwrap(), ["Да"]);
    assert_eq!(words_in("shift_jis", b"\x95\x5c\n").unwrap(), ["表"]);
    refusal(
        words_in("klingon", b"a"),
        &["`klingon` is not a known encoding"],
    );
}

#[test]
fn a_named_code_page_leaves_utf8_files_alone() {
    assert_eq!(
        words_in("windows-1252", "Zoë\n".as_bytes()).unwrap(),
        ["Zoë"]
    );
    for ascii in [(64 << 10) - 1, 200_000] {
        for ending in [&b"\xeb\n"[..], "ë\n".as_bytes()] {
            let bytes = [&vec![b'a'; ascii], ending].concat();
            assert!(words_in("windows-1252", &bytes).unwrap()[0].ends_with("aë"));
        }
    }
}

#[test]
fn a_stray_byte_does_not_turn_utf8_into_a_code_page() {
    let bytes = ["Röné Deçà\nZo".as_bytes(), b"\xeb\n"].concat();
    refusal(
        read("word", Facts, &bytes),
        &["line 2", "mixes two encodings"],
    );
    refusal(
        words_in("windows-1252", &bytes),
        &["line 2", "mixes two encodings"],
    );
}

#[test]
fn what_is_not_text_is_refused() {
    refusal(
        read("word", Csv, b"PK\x03\x04\x14\0\x06\0\x08\0abcdef"),
        &["zero byte", "workbook"],
    );
    refusal(read("word", Csv, b"\xff\xfe\0\0a\0\0\0"), &["UTF-32"]);
    refusal(
        read("word", Csv, b"\xff\xfea\0\n\0b"),
        &["line 2", "not valid UTF-16LE"],
    );
    assert_eq!(words_in("utf-8", b"a\0\n").unwrap(), ["a\0"]);
}
