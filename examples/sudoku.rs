//! Solves a Sudoku: each stable model of these rules is a solution.
//!
//! `cargo run --features stable-models --example sudoku -- [PUZZLE]`, where a puzzle is 81 digits
//! by rows, with `0` or `.` for an empty cell.

use std::process::ExitCode;

use datalog_runtime::datalog;

datalog! {
    #![semantics(stable)]
    struct Sudoku;

    input clue(cell: u8, digit: u8);
    relation member(unit: Unit, cell: u8);
    output holds(cell: u8, digit: u8);

    member(Unit::Row(cell / 9), cell),
    member(Unit::Column(cell % 9), cell),
    member(Unit::Box(cell / 27, cell % 9 / 3), cell) :- for cell in 0..81_u8;

    #[guess] holds(cell, digit) :- member(_, cell), for digit in 1..=9_u8;

    :- clue(cell, digit), !holds(cell, digit);
    :- member(_, cell), let n = count() over { holds(cell, _) }, n != 1;
    :- member(unit, _), for digit in 1..=9_u8, let n = count() over { member(unit, cell), holds(cell, digit) }, n != 1;
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Unit {
    Row(u8),
    Column(u8),
    Box(u8, u8),
}

const PUZZLE: &str = "030000000 000195000 008000060 800060000 400800001 \
                      000020000 060000280 000419005 000000070";

fn clues(puzzle: &str) -> Result<Vec<(u8, u8)>, String> {
    let cells: Vec<char> = puzzle.split_whitespace().flat_map(str::chars).collect();
    if cells.len() != 81 {
        return Err(format!("a puzzle has 81 cells, not {}", cells.len()));
    }
    let mut clues = Vec::new();
    for (cell, written) in (0..).zip(cells) {
        match written {
            '0' | '.' => {}
            '1'..='9' => clues.push((cell, written as u8 - b'0')),
            _ => return Err(format!("`{written}` is neither a digit nor `.`")),
        }
    }
    Ok(clues)
}

fn solve(puzzle: &str) -> Result<(), Box<dyn std::error::Error>> {
    let sudoku = Sudoku {
        clue: clues(puzzle)?,
    };
    let mut solutions = sudoku.models();
    let solution = solutions.next().ok_or("the puzzle has no solution")??;
    for row in solution.holds.sorted().chunks(9) {
        let digits: Vec<String> = row.iter().map(|(_, digit)| digit.to_string()).collect();
        println!("{}", digits.join(" "));
    }
    match solutions.next().transpose()? {
        Some(_) => println!("There are other solutions."),
        None => println!("This is the only solution."),
    }
    Ok(())
}

fn main() -> ExitCode {
    let arguments = std::env::args().skip(1).collect::<String>();
    let puzzle = if arguments.is_empty() {
        PUZZLE
    } else {
        &arguments
    };
    if let Err(error) = solve(puzzle) {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

#[test]
fn the_puzzle_has_one_solution() {
    let solution = "534678912 672195348 198342567 859761423 426853791 \
                    713924856 961537284 287419635 345286179";
    let sudoku = Sudoku {
        clue: clues(PUZZLE).unwrap(),
    };
    let found: Vec<_> = sudoku
        .models()
        .map(|model| model.unwrap().holds.sorted())
        .collect();
    assert_eq!(found, [clues(solution).unwrap()]);
}
