//! Whether text in an unnamed code page can only mean what Windows-1252 reads in it.
//!
//! The likeliest reading is not enough: `Zoë` and the Lithuanian `Zoė` are the same bytes. Each rival
//! code page must read the same letters, or else spell what none of its languages does.

use encoding_rs::{Encoding, WINDOWS_1250, WINDOWS_1252, WINDOWS_1254, WINDOWS_1257};

/// One proof settles this many doubtful bytes, so a few slips do not decide a long file.
const DOUBTS_PER_PROOF: usize = 10;

/// The signs that may stand in such text. Most others are letters in some code page.
const PUNCTUATION: &[u8] = b"\x80\x85\x91\x92\x93\x94\x96\x97\xa0\xab\xb0\xbb";

const VOWEL: &str = "aeiouy";
const CONSONANT: &str = "bcdfghjklmnpqrstvwxz";
const LETTER: &str = "abcdefghijklmnopqrstuvwxyz";
/// The start or end of a word.
const EDGE: &str = " ";

/// One of the first, a letter as Windows-1252 reads it, and one of the last. All in lower case.
type Spelling = (&'static str, char, &'static str);

/// Read as `ń`, `ŕ`, `ĺ`, `ř`, `č`, `ć`, `ę` and `ů`.
const NOT_CENTRAL_EUROPEAN: &[Spelling] = &[
    (LETTER, 'ñ', VOWEL),
    (VOWEL, 'à', EDGE),
    (CONSONANT, 'à', EDGE),
    (EDGE, 'å', LETTER),
    (LETTER, 'å', EDGE),
    (VOWEL, 'å', LETTER),
    (LETTER, 'å', "aeiouyrl"),
    (LETTER, 'ø', "ry"),
    (EDGE, 'ø', "ry"),
    ("jr", 'ø', CONSONANT),
    ("fgh", 'è', CONSONANT),
    (CONSONANT, 'æ', "r"),
    (EDGE, 'ê', LETTER),
    ("o", 'ù', EDGE),
];

/// Read as `ń`, `ē`, `č`, `ų`, `ę`, `į`, `ķ` and `ś`.
const NOT_BALTIC: &[Spelling] = &[
    (LETTER, 'ñ', VOWEL),
    (LETTER, 'ç', "aou"),
    (CONSONANT, 'è', "lmnrsv"),
    (LETTER, 'ø', "elmnry"),
    (EDGE, 'ø', LETTER),
    (CONSONANT, 'æ', "r"),
    (CONSONANT, 'á', "bcdfgklmnpqrtv"),
    (CONSONANT, 'í', "cdglmnqsz"),
    ("cdfghjmptv", 'í', LETTER),
    (CONSONANT, 'ú', "s"),
];

struct Rival {
    /// For each byte beyond ASCII, whether it reads another character than Windows-1252 does.
    differs: [bool; 128],
    impossible: &'static [Spelling],
    doubts: usize,
    proofs: usize,
}

impl Rival {
    fn new(code_page: &'static Encoding, impossible: &'static [Spelling]) -> Rival {
        let bytes: Vec<u8> = (128..=255).collect();
        let [own, western] =
            [code_page, WINDOWS_1252].map(|page| page.decode_without_bom_handling(&bytes).0);
        let mut pairs = own.chars().zip(western.chars());
        Rival {
            differs: std::array::from_fn(|_| pairs.next().is_none_or(|(a, b)| a != b)),
            impossible,
            doubts: 0,
            proofs: 0,
        }
    }

    fn cannot_spell(&self, bytes: [u8; 3]) -> bool {
        let [before, letter, after] = bytes.map(char::from);
        // A capital inside a word is more likely a sign of some other code page.
        if before.is_lowercase() && letter.is_uppercase()
            || letter.is_lowercase() && after.is_uppercase()
        {
            return false;
        }
        let is_among = |choices: &str, neighbour: char| match neighbour {
            'A'..='Z' | 'a'..='z' => choices.contains(neighbour.to_ascii_lowercase()),
            _ => neighbour.is_ascii() && choices == EDGE,
        };
        self.impossible.iter().any(|&(first, middle, last)| {
            letter.to_lowercase().eq([middle]) && is_among(first, before) && is_among(last, after)
        })
    }
}

/// What the bytes so far say about their code page.
pub(super) struct Evidence {
    rivals: [Rival; 3],
    /// Bytes outside any Latin word. They may be letters of another script, or of DOS.
    strays: usize,
    /// Whether some byte has no place in Western text.
    is_refuted: bool,
    /// The last two bytes. The second still lacks the neighbour after it.
    recent: [u8; 2],
}

impl Evidence {
    pub fn new() -> Evidence {
        Evidence {
            rivals: [
                Rival::new(WINDOWS_1250, NOT_CENTRAL_EUROPEAN),
                Rival::new(WINDOWS_1257, NOT_BALTIC),
                // Its own letters are those of Icelandic, and stand in the same places.
                Rival::new(WINDOWS_1254, &[]),
            ],
            strays: 0,
            is_refuted: false,
            recent: [b'\n'; 2],
        }
    }

    /// Takes in the next block, and returns the place of its first doubtful byte.
    pub fn read(&mut self, block: &[u8], is_last: bool) -> Option<usize> {
        let mut first_doubt = None;
        for (at, &after) in block.iter().chain(is_last.then_some(&b'\n')).enumerate() {
            let [before, byte] = self.recent;
            self.recent = [byte, after];
            if !byte.is_ascii() && self.weigh([before, byte, after]) {
                first_doubt.get_or_insert(at.saturating_sub(1));
            }
        }
        first_doubt
    }

    /// Whether no text that follows could make it conclusive.
    pub fn is_refuted(&self) -> bool {
        self.is_refuted
    }

    pub fn is_conclusive(&self) -> bool {
        let proofs: usize = self.rivals.iter().map(|rival| rival.proofs).sum();
        !self.is_refuted
            && self.strays <= DOUBTS_PER_PROOF * proofs
            && (self.rivals.iter()).all(|rival| rival.doubts <= DOUBTS_PER_PROOF * rival.proofs)
    }

    /// Counts the middle byte, and tells whether it is doubtful.
    fn weigh(&mut self, bytes: [u8; 3]) -> bool {
        let [before, byte, after] = bytes;
        let is_letter = byte >= 0xc0 && char::from(byte).is_alphabetic();
        // After these a sign completes a character of UTF-8, in a file that mixes encodings.
        let is_sign = PUNCTUATION.contains(&byte) && !matches!(before, 0xc2..=0xc5 | 0xe2);
        self.is_refuted |= !is_letter && !is_sign;
        let is_in_word = is_letter
            && (before.is_ascii_alphabetic() || after.is_ascii_alphabetic() || before == byte);
        self.strays += usize::from(!is_in_word);
        let mut is_doubtful = !is_in_word;
        for rival in &mut self.rivals {
            if rival.differs[usize::from(byte - 128)] {
                rival.doubts += 1;
                rival.proofs += usize::from(rival.cannot_spell(bytes));
                is_doubtful = true;
            }
        }
        is_doubtful
    }
}
