//! The manual says what is so.

#![cfg(all(unix, feature = "cli"))]

mod common;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use common::mutants::planted_bugs;
use common::{BINARY, Ran, files_in, finish, fixture, piped, poolscope, project};

/// The path and text of the README and of each page of the manual.
fn pages() -> Vec<(PathBuf, String)> {
    let mut paths = files_in(&project("docs"), "md");
    paths.push(project("README.md"));
    let with_text = |path: PathBuf| (path.clone(), fs::read_to_string(path).unwrap());
    paths.into_iter().map(with_text).collect()
}

/// Each stretch of `text` between an `opening` and the next `closing`.
fn enclosed<'a>(text: &'a str, opening: &str, closing: &str) -> Vec<&'a str> {
    let starts = text.split(opening).skip(1);
    starts
        .map(|rest| rest.split(closing).next().unwrap())
        .collect()
}

fn blocks(language: &str) -> Vec<String> {
    let mut blocks = Vec::new();
    for (_, text) in pages() {
        for block in enclosed(&text, &format!("```{language}\n"), "```") {
            blocks.push(block.to_owned());
        }
    }
    assert!(!blocks.is_empty(), "no {language} blocks");
    blocks
}

/// Runs a line in a new folder that has the files which the examples mention.
fn run(line: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("mine.lesson"), &blocks("lesson")[0]).unwrap();
    fs::write(folder.path().join("session.pool"), &blocks("pool")[0]).unwrap();
    fs::write(folder.path().join("student.txt"), "1. 0x40\n").unwrap();
    for (name, source) in [
        ("app.trace", "traces/edges.mtrace"),
        ("mm.c", "allocators/lab-explicit.c"),
        ("run.tape", "formats/version-1-pool.tape"),
    ] {
        fs::copy(fixture(source), folder.path().join(name)).unwrap();
    }
    let bug = planted_bugs()
        .into_iter()
        .find(|bug| bug.name == "grows-over-listed");
    fs::write(folder.path().join("broken.c"), bug.unwrap().mutant.source()).unwrap();
    let path = format!(
        "{}:{}",
        Path::new(BINARY).parent().unwrap().display(),
        std::env::var("PATH").unwrap()
    );
    finish(
        Command::new("sh")
            .args(["-c", line])
            .env("PATH", path)
            .env("XDG_STATE_HOME", folder.path())
            .env("LC_ALL", "C.UTF-8")
            .current_dir(&folder),
        "",
    )
}

/// The lines of the manual's shell blocks, and of each command's examples.
fn example_lines() -> Vec<String> {
    let mut lines = Vec::new();
    for block in blocks("sh") {
        lines.extend(block.lines().map(String::from));
    }
    for command in [
        "", "run", "check", "show", "shrink", "capture", "convert", "compare", "advise", "learn",
        "practice", "lab", "bench", "samples",
    ] {
        let help = run(&format!("poolscope {command} --help")).out;
        let (_, examples) = help.split_once("Example").unwrap();
        for line in examples.lines() {
            // Two spaces part an example from its description.
            lines.push(line.trim().split("  ").next().unwrap().into());
        }
    }
    lines.retain(|line| line.starts_with("poolscope"));
    lines.sort();
    lines.dedup();
    lines
}

#[test]
fn the_commands_in_the_docs_and_the_help_run() {
    let lines = example_lines();
    let (some, others) = lines.split_at(lines.len() / 2);
    std::thread::scope(|scope| {
        scope.spawn(|| assert_each_runs(some));
        assert_each_runs(others);
    });
}

fn assert_each_runs(lines: &[String]) {
    for line in lines {
        // These two need other programs or a long time, so only their arguments are checked.
        let ran = match line.split(' ').nth(1) {
            Some("capture") => run(&line.replace(" -- ", " --help -- ")),
            Some("bench") => run(&format!("{} --help", line.split('#').next().unwrap())),
            _ => run(line),
        };
        let is_interactive =
            ran.err.contains("needs a terminal") || ran.err.contains("no recording to resume");
        assert!(
            ran.status == 0 || ran.status == 1 || is_interactive,
            "{line}: {ran:?}"
        );
    }
}

#[test]
fn transcripts_and_listings_are_real() {
    for block in blocks("console") {
        let (command, shown) = block.strip_prefix("$ ").unwrap().split_once('\n').unwrap();
        let printed = run(command).out;
        assert!(
            shown.split("...\n").all(|part| printed.contains(part)),
            "{command} prints\n{printed}"
        );
    }
    for block in blocks("pool") {
        assert_eq!(piped(&["run", "-"], &block).status, 0, "{block}");
    }
}

#[test]
fn links_lead_somewhere() {
    for (path, text) in pages() {
        for link in enclosed(&text, "](", ")") {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = fs::read_to_string(path.with_file_name(file)).expect(link);
            if !anchor.is_empty() {
                let heading = format!("# {}\n", anchor.replace('-', " "));
                assert!(target.to_lowercase().contains(&heading), "{link}");
            }
        }
    }
}

#[test]
fn the_pictures_are_current() {
    let tape = fixture("formats/version-1.tape");
    for (picture, arguments) in [
        (
            "inspector",
            "sample:fixed --at 11 --size 100x30 --format animation".into(),
        ),
        (
            "own-code",
            format!("'{tape}' --at 10 --step 16 --size 80x24 --format svg"),
        ),
    ] {
        let command = format!("poolscope show {arguments} --theme dark");
        let path = format!("docs/{picture}.svg");
        let is_current = run(&command).out == fs::read_to_string(project(&path)).unwrap();
        assert!(is_current, "run: {command} > {path}");
    }
}

#[test]
fn every_json_field_is_documented() {
    let page = fs::read_to_string(project("docs/commands.md")).unwrap();
    let [run, compare, advise] = ["run", "compare", "advise"]
        .map(|command| poolscope(&[command, "sample:double-free", "--json"]).json());
    let check = self::run("poolscope check broken.c --json").json();
    let paper = self::run("poolscope practice --level 2 --json").json();
    let marks = self::run("poolscope practice --mark student.txt --json").json();
    for object in [
        &paper,
        &paper["questions"][0],
        &marks,
        &marks["marks"][0],
        &check,
        &check["fault"],
        &check["fault"]["source"],
        &check["fault"]["trail"][0],
        &check["workloads"][0],
        &check["workloads"][0]["waste"],
        &check["hot_lines"][0],
        &run,
        &run["faults"][0],
        &run["leaks"][0],
        &compare,
        &compare["results"][0],
        &advise,
        &advise["candidates"][0],
    ] {
        for field in object.as_object().unwrap().keys() {
            assert!(page.contains(&format!("`{field}`")), "{field}");
        }
    }
}

#[test]
fn each_fault_has_its_sample_and_the_other_samples_are_clean() {
    let page = fs::read_to_string(project("docs/debugging.md")).unwrap();
    let listed = poolscope(&["samples"]).out;
    assert_eq!(
        listed.lines().count(),
        fs::read_dir(project("assets/samples")).unwrap().count()
    );
    let mut faulty = 0;
    for line in listed.lines() {
        let sample = line.split_whitespace().next().unwrap();
        let name = sample.trim_start_matches("sample:");
        let report = poolscope(&["run", sample, "--json"]).json();
        let faults = report["faults"].as_array().unwrap();
        if page.contains(&format!("| `{name}` |")) {
            faulty += 1;
            assert!(faults.iter().any(|fault| fault["kind"] == name), "{name}");
        } else {
            assert!(faults.is_empty(), "{name}");
        }
    }
    assert_eq!(faulty, 7);
}

#[test]
fn the_manual_page_and_completions_cover_the_commands() {
    let manual = poolscope(&["man"]).out;
    for text in [".TH poolscope 1", "POOLSCOPE SHRINK", "\\-\\-deny\\-leaks"] {
        assert!(manual.contains(text), "{text}");
    }
    let completions = poolscope(&["completions", "bash"]).out;
    assert!(completions.contains("advise") && completions.contains("--record"));
}
