//! The inspector, driven by keys and read from its screen.

use std::path::Path;
use std::time::Duration;

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use proptest::prelude::*;

use super::keys::{NAMED_KEYS, bindings, key_groups, name_of};
use super::*;
use crate::allocators::Spec;
use crate::engine::tests::{programs, script, seeded, small_specs};
use crate::engine::{Deadline, Inspected};
use crate::lessons;
use crate::session::{Recorder, SessionDir};
use crate::view::export::*;
use crate::view::theme::{Looks, Theme};

const LOOKS: Looks = Looks {
    theme: Theme::ALL[0],
    ascii: false,
};

struct User(App);

impl User {
    fn with(spec: Spec, text: &str, state: Option<&Path>) -> Self {
        Self::with_looks(spec, text, state, LOOKS)
    }

    fn with_looks(spec: Spec, text: &str, state: Option<&Path>, looks: Looks) -> Self {
        let state = state.map(Path::to_path_buf);
        let keeper = state
            .clone()
            .map(|dir| Keeper::new(Recorder::in_dir(SessionDir(Some(dir))), None));
        let mut user = Self(App::new(
            Inspection::new(spec.into(), script(text), keeper.unwrap_or_default()),
            looks,
            state,
        ));
        user.resize(80, 24);
        user
    }

    fn new() -> Self {
        Self::with("fixed init=8 grow=4".parse().unwrap(), "", None)
    }

    fn of_sample(name: &str) -> Self {
        Self::of_sample_with_looks(name, LOOKS)
    }

    fn of_sample_with_looks(name: &str, looks: Looks) -> Self {
        let path = format!("{}/assets/samples/{name}.pool", env!("CARGO_MANIFEST_DIR"));
        let text = std::fs::read_to_string(path).unwrap();
        let spec = text
            .lines()
            .find_map(|line| line.strip_prefix("allocator "))
            .unwrap();
        Self::with_looks(spec.parse().unwrap(), &text, None, looks)
    }

    fn resize(&mut self, width: u16, height: u16) -> &mut Self {
        self.0.resize(width, height);
        self.0.finish_work();
        self
    }

    fn send(&mut self, event: Event) -> &mut Self {
        self.0.receive(event);
        self.0.finish_work();
        self
    }

    /// Keys by name, between spaces. Any other word is typed.
    fn press(&mut self, keys: &str) -> &mut Self {
        for word in keys.split(' ') {
            match NAMED_KEYS.iter().find(|(name, _)| *name == word) {
                Some((_, code)) => self.send(Event::Key((*code).into())),
                None => self.write(word),
            };
        }
        self
    }

    fn write(&mut self, text: &str) -> &mut Self {
        for key in text.chars() {
            self.send(Event::Key(KeyCode::Char(key).into()));
        }
        self
    }

    fn command(&mut self, line: &str) -> &mut Self {
        self.write(":").write(line).press("Enter")
    }

    fn mouse(&mut self, kind: MouseEventKind, column: u16, row: u16) -> &mut Self {
        self.send(Event::Mouse(MouseEvent {
            kind,
            column,
            row,
            modifiers: KeyModifiers::NONE,
        }))
    }

    fn click_on(&mut self, text: &str) -> &mut Self {
        let screen = self.screen();
        let (row, before) = screen
            .lines()
            .enumerate()
            .find_map(|(row, line)| Some((row, line.split_once(text)?.0)))
            .unwrap();
        self.mouse(
            MouseEventKind::Down(MouseButton::Left),
            crate::words::width(before) as u16,
            row as u16,
        )
    }

    fn screen(&self) -> String {
        to_text(&self.0.screenshot())
    }

    #[track_caller]
    fn sees(&mut self, text: &str) -> &mut Self {
        assert!(
            self.screen().contains(text),
            "no {text:?} in\n{}",
            self.screen()
        );
        self
    }

    fn position(&self) -> u32 {
        self.0.inspection().position()
    }
}

#[test]
fn screens() {
    insta::assert_snapshot!("empty", User::new().screen());
    insta::assert_snapshot!(
        "a_step_of_a_free",
        User::new().press("a a a a ↑ ↑ f [").screen()
    );
    insta::assert_snapshot!(
        "wide",
        User::of_sample("fixed")
            .resize(140, 40)
            .command("goto 12")
            .screen()
    );
    insta::assert_snapshot!(
        "split",
        User::of_sample("general")
            .resize(140, 40)
            .press("G s")
            .screen()
    );
    insta::assert_snapshot!(
        "story",
        User::of_sample("use-after-free").press("G F").screen()
    );
    insta::assert_snapshot!(
        "counters",
        User::of_sample("fixed").press("G Shift-Tab").screen()
    );
    for name in [
        "ring",
        "dictionary",
        "freelist",
        "document",
        "requests",
        "masked",
        "double-free",
        "overflow",
    ] {
        insta::assert_snapshot!(name, User::of_sample(name).press("G ←").screen());
    }
}

#[test]
fn every_step_can_be_taken_back() {
    let mut user = User::of_sample("fixed");
    let mut figures = vec![to_text(&user.0.inspection().first_side().picture.buffer)];
    while user.position() < 18 || !user.0.inspection().first_side().scene.frame.is_complete() {
        let is_last = user
            .press("]")
            .0
            .inspection()
            .first_side()
            .scene
            .frame
            .is_complete();
        // Coming back, the last step of an operation is shown as the whole of it.
        figures.push(if is_last {
            String::new()
        } else {
            to_text(&user.0.inspection().first_side().picture.buffer)
        });
    }
    assert!(figures.len() > 70);
    for figure in figures.iter().rev().skip(1) {
        user.press("[");
        assert!(
            figure.is_empty()
                || *figure == to_text(&user.0.inspection().first_side().picture.buffer)
        );
    }
    assert_eq!(user.position(), 0);
}

#[test]
fn f_frees_the_selection_or_else_the_newest() {
    let mut user = User::new();
    user.press("a a a a ↑ ↑ f f f f f").sees("Nothing is live");
    let frees: Vec<String> = (5..=8)
        .map(|position| user.0.inspection().script().spell(position))
        .collect();
    assert_eq!(frees, ["free b", "free d", "free c", "free a"]);
    user.press("a a")
        .click_on("[  e")
        .press("f")
        .sees("free e")
        .click_on("2 ring")
        .sees("m_nFirstFree");
    assert_eq!(user.position(), 11);
}

#[test]
fn the_command_line_completes_recalls_and_shows_errors_in_place() {
    let mut user = User::new();
    user.press(": allo Tab")
        .write(" first 1x")
        .press("Enter")
        .sees("SIZE cannot be `1x`")
        .sees(":alloc first 1x");
    user.send(Event::Key(KeyCode::Backspace.into()))
        .press("Enter")
        .sees("asked 1, got 16");
    user.press(": fr Tab Tab Enter")
        .sees("free first")
        .press(": ↑ ↑")
        .sees(":alloc first 1")
        .press("Esc");
    user.command("set init=9999")
        .sees("nSize has 16 bits")
        .press("Esc")
        .command("set unit=32")
        .sees("nUnitSize 32");
    user.press("4")
        .sees("freelist unit=32")
        .press("1")
        .sees("fixed unit=32 init=8");
    user.command("leave")
        .sees("no scope is open")
        .press("Esc")
        .command("gen queue 50 seed=3")
        .press("G")
        .sees("52 / 52");
}

#[test]
fn the_command_line_edits_by_whole_words_and_whole_characters() {
    let control_w = Event::Key(KeyEvent::new(KeyCode::Char('w'), KeyModifiers::CONTROL));
    let mut user = User::new();
    user.write(":set init=8 unit=32  ")
        .send(control_w)
        .write("x")
        .sees(":set init=8 x");
    user.press("Esc")
        .write(":note 日e\u{301}本")
        .press("←")
        .send(Event::Key(KeyCode::Backspace.into()))
        .write("-")
        .sees(":note 日-本");
    user.press("Esc")
        .write(":日 x")
        .press("Home")
        .write("sel")
        .press("Tab")
        .sees(":select 日 x");
}

#[test]
fn a_whole_operation_tells_each_word_once() {
    let text = "alloc a 16\nalloc b 16\nalloc c 16\nfree a\nfree b";
    let mut user = User::with("general".parse().unwrap(), text, None);
    let screen = user.resize(200, 60).press("G").screen();
    let bullets = screen.lines().filter_map(|line| line.split_once("● H0+"));
    let mut words: Vec<&str> = bullets.filter_map(|it| it.1.split(' ').next()).collect();
    let count = words.len();
    words.sort_unstable();
    words.dedup();
    assert_eq!(words.len(), count, "{screen}");
    user.sees("H0+0x8.tag 32|0 ⇒ 64|0");
}

#[test]
fn a_tables_entry_is_told_in_words() {
    let mut user = User::with(
        "buddy".parse().unwrap(),
        "alloc a 16\nalloc b 16\nfree a",
        None,
    );
    user.resize(140, 40)
        .press("G")
        .sees("table[T0+0x0] 32 used ⇒ 32 free");
}

#[test]
fn a_ring_shows_its_order_of_reuse_in_a_small_window() {
    let mut user = User::with("ring count=12".parse().unwrap(), "", None);
    user.press("a a a a a").command("free b").command("free d");
    user.sees("( 8th ) [  c  ] ( 9th )").sees("cell[1] 1 ⇒ 3");
    user.press("[").sees("new link");
}

#[test]
fn a_change_to_an_enclosing_context_is_marked() {
    let text = "alloc a 16\nalloc b 16\nenter\nfree b";
    let mut user = User::with("arena".parse().unwrap(), text, None);
    user.resize(140, 40)
        .press("G")
        .sees("_ptrCurrent A0+0x20 ⇒ 0x10");
}

#[test]
fn a_culprit_is_found_by_going_backwards() {
    let mut user = User::of_sample("use-after-free");
    assert_eq!(user.press("n").position(), 8);
    assert_eq!(user.press("n").position(), 11);
    user.press("n")
        .sees("No fault after position 11")
        .command("select reply");
    assert_eq!(user.press("W").position(), 8);
    assert_eq!(user.press("b").position(), 2);
    assert_eq!(user.press("d").position(), 5);
    user.press("G i")
        .sees("timer is freed")
        .sees("P0·3 ⇒ 0xabababababababab")
        .press("↓ Enter");
    assert_eq!(user.position(), 8);
    assert_eq!(user.command("watch head").press("N").position(), 7);
    assert_eq!(user.command("prev socket").position(), 6);
    assert_eq!(user.command("next bookmark").position(), 7);
    assert_eq!(user.command("prev region").position(), 1);
    assert_eq!(user.press("/ 0x22 Enter").position(), 9);
    assert_eq!(
        User::of_sample("fixed")
            .press("→")
            .command("watch B0.nFree")
            .press("G N")
            .position(),
        18 - 2
    );
}

#[test]
fn a_long_jump_shows_progress_and_can_be_stopped() {
    let mut app = App::new(
        Inspection::new(
            "bump".parse::<Spec>().unwrap().into(),
            script(&"alloc a\n".repeat(20_000)),
            Keeper::default(),
        ),
        LOOKS,
        None,
    );
    app.resize(80, 24);
    let mut press = |code: KeyCode| {
        app.receive(Event::Key(code.into()));
        app.work(Deadline::after(Duration::ZERO));
        to_text(&app.screenshot())
    };
    assert!(press(KeyCode::Char('G')).contains("going to 20,000"));
    assert!(press(KeyCode::Esc).contains("Stopped at"));
    assert!((1..20_000).contains(&app.inspection().position()) && app.activity().is_none());
}

#[test]
fn acting_in_the_past_keeps_the_old_future() {
    let state = tempfile::tempdir().unwrap();
    let read = |name: &str| std::fs::read_to_string(state.path().join(name)).unwrap();
    let mut user = User::with("bump".parse().unwrap(), "", Some(state.path()));
    user.resize(200, 40)
        .press("a a a ← ← f")
        .sees("session-1-branch-1.pool")
        .press("m here Enter 2");
    assert!(read("session-1-branch-1.pool").ends_with("alloc a 16\nalloc b 16\nalloc c 16\n"));
    assert_eq!(
        read("session-1.pool"),
        "poolscope 1\nallocator ring unit=16 count=12 align=8\nalloc a 16\nfree a\nnote here\n"
    );
}

#[test]
fn work_that_cannot_be_recorded_can_still_be_saved() {
    let folder = tempfile::tempdir().unwrap();
    let (blocked, copy) = (folder.path().join("file"), folder.path().join("copy.pool"));
    std::fs::write(&blocked, "").unwrap();
    let mut user = User::with("bump".parse().unwrap(), "", Some(&blocked.join("state")));
    user.press("a a")
        .sees("Not recorded")
        .press("← a q")
        .sees("not on disk");
    assert!(!user.0.quits());
    assert!(
        user.command(&format!("save {}", copy.display()))
            .press("q")
            .0
            .quits()
    );
    assert!(
        std::fs::read_to_string(copy)
            .unwrap()
            .ends_with("alloc a 16\nalloc c 16\n")
    );
    assert!(
        std::fs::read_to_string(folder.path().join("copy-branch-1.pool"))
            .unwrap()
            .ends_with("alloc b 16\n")
    );
}

#[test]
fn every_lesson_plays_to_its_end_with_right_and_with_wrong_answers() {
    let squeezed = |text: &str| {
        text.split(|c: char| c.is_whitespace() || c == '│')
            .collect::<String>()
    };
    for is_right in [true, false] {
        let state = tempfile::tempdir().unwrap();
        let mut user = User::with("fixed".parse().unwrap(), "", Some(state.path()));
        user.press("L");
        for lesson in lessons::built_in() {
            user.press("Enter").sees(&lesson.title);
            for page in &lesson.pages {
                let sees_whole_panel = |user: &User| {
                    let panel = squeezed(
                        &user
                            .0
                            .portrait()
                            .lesson
                            .unwrap()
                            .pane()
                            .paragraphs()
                            .concat(),
                    );
                    assert!(
                        squeezed(&user.screen()).contains(&panel),
                        "{}",
                        user.screen()
                    );
                };
                // A recording takes no new operations, but it can be wandered through.
                let experiment = match page.stage.allocator {
                    Inspected::Own(_) => "g",
                    _ => "a",
                };
                user.press(experiment);
                if experiment == "a" {
                    user.sees("experimenting").press("Enter");
                }
                sees_whole_panel(&user);
                if let Some(question) = &page.question {
                    let wrong = ["yes", "no", "999"]
                        .into_iter()
                        .find(|wrong| question.judge(wrong) == Ok(false))
                        .unwrap();
                    user.press("Enter")
                        .write(if is_right { &question.answer } else { wrong })
                        .press("Enter");
                    sees_whole_panel(user.sees(if is_right { "Right" } else { "Here is why" }));
                }
                user.press("Enter");
            }
            let questions = lesson
                .pages
                .iter()
                .filter(|page| page.question.is_some())
                .count();
            user.sees(&format!(
                "with {} of {questions} ",
                if is_right { questions } else { 0 }
            ));
        }
        assert_eq!(user.screen().matches(" done").count(), 16);
    }
}

#[test]
fn users_text_stays_text_and_columns_stay_straight() {
    let mut user = User::with(
        "strings".parse().unwrap(),
        "alloc 日本語e\u{301}\x1b[2J 40\nstr <b>& \"\\u001b]0;x\\u0007 界\"\nnote \x1b[31m",
        None,
    );
    for keys in ["G", "1", "F"] {
        let screen = user.resize(120, 36).press(keys).0.screenshot();
        let text = to_text(&screen);
        assert!(
            !text.replace('\n', "").contains(char::is_control)
                && !to_svg(&screen, false).contains("<b>")
        );
        assert!(
            text.lines()
                .filter(|line| line.starts_with('│'))
                .all(|line| crate::words::width(line) == 120),
            "{text}"
        );
    }
}

#[test]
fn the_ascii_set_covers_every_glyph_and_mono_uses_no_colour() {
    for name in [
        "fixed", "ring", "document", "requests", "general", "overflow",
    ] {
        let looks = Looks {
            theme: Theme::MONO,
            ascii: true,
        };
        let mut user = User::of_sample_with_looks(name, looks);
        for keys in ["G ←", "z", "z", "?", "c"] {
            let screen = user.resize(140, 50).press(keys).0.screenshot();
            let text = to_text(&screen);
            let unknown = text.replace("{?}", "").matches('?').count();
            assert!(text.is_ascii() && unknown <= 2, "{text}");
            assert!(!to_ansi(&screen).contains(";5;"));
        }
    }
}

#[test]
fn the_key_reference_is_the_key_table() {
    let mut expected = String::new();
    for group in key_groups() {
        let title = group.title;
        expected += &format!("### {title}\n\n| Keys | Action |\n|---|---|\n");
        for key in group.keys {
            expected += &format!(
                "| `{}` | {} |\n",
                key.label.replace(' ', "` `"),
                key.meaning
            );
        }
        expected += "\n";
    }
    let page = include_str!("../../docs/inspector.md");
    assert!(
        page.contains(&expected),
        "docs/inspector.md should have:\n{expected}"
    );
    assert!(
        command::COMMANDS
            .iter()
            .all(|(command, _)| page.contains(&format!("| `:{command}")))
    );
    let mut keys: Vec<_> = bindings()
        .flat_map(|binding| binding.keys)
        .map(|(key, _)| name_of(*key))
        .collect();
    keys.sort();
    assert!(keys.windows(2).all(|pair| pair[0] != pair[1]));
}

#[test]
fn every_mode_draws_in_any_window_and_takes_clicks_at_its_edges() {
    for mode in [
        "G",
        "G ?",
        "G F",
        "G : x Enter",
        "G s",
        "G 2",
        "G 6 z",
        "G z z",
        "G Z",
        "G Shift-Tab",
        "G Tab Tab",
        "L Enter Enter",
    ] {
        let mut user = User::of_sample("double-free");
        user.press(mode);
        for (width, height) in [
            (0, 0),
            (1, 1),
            (39, 30),
            (200, 3),
            (40, 12),
            (41, 13),
            (60, 20),
            (110, 29),
            (300, 90),
        ] {
            assert_eq!(
                user.resize(width, height).screen().lines().count(),
                usize::from(height)
            );
        }
        for (width, height) in [(0, 0), (20, 5), (80, 24)] {
            for (column, row) in [
                (0, 0),
                (width, height),
                (u16::MAX, u16::MAX),
                (1, height.saturating_sub(2)),
            ] {
                user.resize(width, height)
                    .mouse(MouseEventKind::ScrollDown, column, row);
                user.mouse(MouseEventKind::Down(MouseButton::Left), column, row)
                    .screen();
            }
        }
    }
}

fn cases() -> u32 {
    std::env::var("CASES").map_or(6, |cases| cases.parse().unwrap())
}

proptest! {
    #![proptest_config(seeded(cases()))]

    #[test]
    fn any_misuse_on_any_allocator_can_be_drawn_and_explored(
        text in programs(true),
        presses in proptest::collection::vec((any::<usize>(), 0..140_u16, 0..44_u16), 40),
    ) {
        let keys: Vec<String> = bindings()
            .flat_map(|binding| binding.keys)
            .map(|(key, _)| name_of(*key))
            .filter(|key| !"qL:/mAwc12345678".contains(key.as_str()))
            .collect();
        let click = MouseEventKind::Down(MouseButton::Left);
        for spec in small_specs() {
            let mut user = User::with(spec, &text, None);
            user.press("G");
            for &(key, column, row) in &presses {
                match key % 8 {
                    0 => user.resize(40 + column, 12 + row),
                    1 => user.mouse(click, column / 2, 2 + row / 3),
                    2 => user.press("←"),
                    _ => user.press(&keys[key / 8 % keys.len()]),
                };
                prop_assert!(user.screen().contains(" / "));
            }
        }
    }
}

#[test]
fn a_key_acts_once_and_ctrl_c_quits_from_anywhere() {
    let release = KeyEvent::new_with_kind(
        KeyCode::Char('a'),
        KeyModifiers::NONE,
        crossterm::event::KeyEventKind::Release,
    );
    assert_eq!(
        User::new().press("a").send(Event::Key(release)).position(),
        1
    );
    for mode in ["a", "?", ": al", "L Enter Enter Enter"] {
        assert!(
            User::new()
                .press(mode)
                .send(Event::Key(KeyEvent::new(
                    KeyCode::Char('c'),
                    KeyModifiers::CONTROL
                )))
                .0
                .quits()
        );
    }
    assert_eq!(
        User::new().press("a f").0.patience(),
        None,
        "a still screen waits for input without a timer"
    );
}

#[test]
fn the_peak_of_live_bytes_stays_beside_large_figures() {
    let text: String = (0..6000)
        .map(|number| format!("alloc p{number} 110\n"))
        .collect();
    let mut user = User::with("bump".parse().unwrap(), &text, None);
    user.resize(140, 40).press("G");
    let screen = user.screen();
    assert!(
        screen
            .lines()
            .any(|line| line.contains("live      645 KiB") && line.contains("peak 645 KiB")),
        "{screen}"
    );
}
