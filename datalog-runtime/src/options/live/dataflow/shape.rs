//! Filters and projections of rows.

use std::collections::BTreeSet;

use crate::options::live::plan::{Operand, Test};
use crate::options::live::rows::{NARROW, Row, Value};

/// The row, or the key and the two values of a join.
type Sides<'a> = [&'a Row; 3];

enum Place {
    Column { side: usize, column: usize },
    Constant(Value),
}

impl Place {
    fn new(operand: Operand, constants: &[Value]) -> Place {
        match operand {
            Operand::Column(column) => Place::Column { side: 0, column },
            Operand::Left(column) => Place::Column { side: 1, column },
            Operand::Right(column) => Place::Column { side: 2, column },
            Operand::Constant(constant) => Place::Constant(constants[constant].clone()),
            Operand::Tag(tag) => Place::Constant(Value::Word(tag)),
        }
    }

    fn read(&self, sides: Sides<'_>) -> Value {
        match self {
            Place::Column { side, column } => sides[*side].value(*column),
            Place::Constant(value) => value.clone(),
        }
    }
}

pub struct Shaper {
    /// Two places, and whether they must be equal or unequal.
    tests: Vec<(Place, Place, bool)>,
    columns: Vec<Place>,
    /// The columns of the first side that either of them reads.
    key_columns: Vec<usize>,
    /// Where narrow sides give a narrow row: the position of each of its words among those of the
    /// three sides and `constant_words`.
    word_positions: Option<[usize; NARROW]>,
    constant_words: [u32; NARROW],
}

impl Shaper {
    pub fn new(tests: &[Test], columns: &[Operand], constants: &[Value]) -> Shaper {
        let place = |operand: &Operand| Place::new(*operand, constants);
        let tests = tests.iter().map(|test| match test {
            Test::Equal(left, right) => (place(left), place(right), true),
            Test::Unequal(left, right) => (place(left), place(right), false),
        });
        let mut shaper = Shaper {
            tests: tests.collect(),
            columns: columns.iter().map(place).collect(),
            key_columns: Vec::new(),
            word_positions: None,
            constant_words: [0; NARROW],
        };
        shaper.key_columns = shaper.find_key_columns();
        shaper.word_positions = shaper.locate_words();
        shaper
    }

    fn find_key_columns(&self) -> Vec<usize> {
        let tested = self.tests.iter().flat_map(|(left, right, _)| [left, right]);
        let columns = tested
            .chain(&self.columns)
            .filter_map(|place| match *place {
                Place::Column { side: 0, column } => Some(column),
                _ => None,
            });
        Vec::from_iter(columns.collect::<BTreeSet<_>>())
    }

    /// Keys of a join that agree on this give the same results.
    pub fn read_of_key(&self, key: &Row) -> Row {
        Row::new(self.key_columns.iter().map(|&column| key.value(column)))
    }

    fn locate_words(&mut self) -> Option<[usize; NARROW]> {
        let mut positions = std::array::from_fn(|index| 3 * NARROW + index);
        for (index, place) in self.columns.iter().enumerate() {
            let position = positions.get_mut(index)?;
            match *place {
                Place::Column { side, column } if column < NARROW => {
                    *position = side * NARROW + column;
                }
                Place::Constant(Value::Word(word)) => self.constant_words[index] = word,
                _ => return None,
            }
        }
        Some(positions)
    }

    #[inline]
    pub fn apply(&self, sides: Sides<'_>) -> Option<Row> {
        (self.tests.is_empty() || self.passes(sides)).then(|| self.project(sides))
    }

    fn passes(&self, sides: Sides<'_>) -> bool {
        (self.tests.iter())
            .all(|(left, right, equal)| (left.read(sides) == right.read(sides)) == *equal)
    }

    #[inline]
    pub fn project(&self, sides: Sides<'_>) -> Row {
        if let Some([first, second, third]) = self.word_positions
            && let (Some(key), Some(left), Some(right)) =
                (sides[0].words(), sides[1].words(), sides[2].words())
        {
            let words = [key, left, right, self.constant_words];
            let words = words.as_flattened();
            return Row::from_words([words[first], words[second], words[third]]);
        }
        self.project_values(sides)
    }

    #[inline(never)]
    fn project_values(&self, sides: Sides<'_>) -> Row {
        Row::new(self.columns.iter().map(|place| place.read(sides)))
    }
}
