//! The manual says what is so.

#![cfg(all(unix, feature = "cli"))]

mod common;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use common::{BINARY, Ran, finish, fixture, piped, poolscope, project};

fn pages() -> Vec<(PathBuf, String)> {
    let paths = fs::read_dir(project("docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .chain([project("README.md")]);
    paths
        .filter(|path| path.extension().unwrap() == "md")
        .map(|path| (path.clone(), fs::read_to_string(path).unwrap()))
        .collect()
}

fn blocks(language: &str) -> Vec<String> {
    let opening = format!("```{language}\n");
    let within = |(_, text): (_, String)| {
        text.split(&opening)
            .skip(1)
            .map(|rest| rest.split("```").next().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    let blocks: Vec<String> = pages().into_iter().flat_map(within).collect();
    assert!(!blocks.is_empty(), "no {language} blocks");
    blocks
}

/// Runs a line in a new folder that has the files which the examples mention.
fn run(line: &str) -> Ran {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("mine.lesson"), &blocks("lesson")[0]).unwrap();
    fs::write(folder.path().join("session.pool"), &blocks("pool")[0]).unwrap();
    fs::copy(
        fixture("traces/edges.mtrace"),
        folder.path().join("app.trace"),
    )
    .unwrap();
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
            .current_dir(&folder),
        "",
    )
}

#[test]
fn the_commands_in_the_docs_and_the_help_run() {
    let commands = [
        "", "run", "show", "shrink", "capture", "convert", "compare", "advise", "learn",
        "practice", "bench", "samples",
    ];
    let help = commands.map(|command| run(&format!("poolscope {command} --help")).out);
    let examples = help.iter().map(|text| {
        text.split_once("Example")
            .unwrap()
            .1
            .lines()
            .map(|line| line.trim().split("  ").next().unwrap())
    });
    let blocks = blocks("sh");
    for line in blocks
        .iter()
        .flat_map(|block| block.lines())
        .chain(examples.flatten())
        .filter(|line| line.starts_with("poolscope"))
    {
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
        for link in text
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target =
                fs::read_to_string(path.with_file_name(file)).unwrap_or_else(|_| panic!("{link}"));
            assert!(
                target
                    .to_lowercase()
                    .contains(&format!("# {}\n", anchor.replace('-', " ")))
                    || anchor.is_empty(),
                "{link}"
            );
        }
    }
}

#[test]
fn the_picture_in_the_readme_is_current() {
    let command = "poolscope show sample:fixed --at 12 --size 134x38 --theme dark --format svg";
    assert!(
        run(command).out == fs::read_to_string(project("docs/inspector.svg")).unwrap(),
        "run: {command} > docs/inspector.svg"
    );
}

#[test]
fn every_json_field_is_documented() {
    let page = fs::read_to_string(project("docs/commands.md")).unwrap();
    let [run, compare, advise] = ["run", "compare", "advise"]
        .map(|command| poolscope(&[command, "sample:double-free", "--json"]).json());
    for object in [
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
    for sample in listed
        .lines()
        .map(|line| line.split_whitespace().next().unwrap())
    {
        let (name, report) = (
            sample.trim_start_matches("sample:"),
            poolscope(&["run", sample, "--json"]).json(),
        );
        let faults = report["faults"].as_array().unwrap();
        let is_fault = page.contains(&format!("| `{name}` |"));
        faulty += usize::from(is_fault);
        assert!(
            if is_fault {
                faults.iter().any(|fault| fault["kind"] == name)
            } else {
                faults.is_empty()
            },
            "{name}"
        );
    }
    assert_eq!(faulty, 7);
}

#[test]
fn the_manual_page_and_completions_cover_the_commands() {
    let (manual, completions) = (
        poolscope(&["man"]).out,
        poolscope(&["completions", "bash"]).out,
    );
    assert!(
        manual.contains(".TH poolscope 1")
            && manual.contains("POOLSCOPE SHRINK")
            && manual.contains("\\-\\-deny\\-leaks")
    );
    assert!(completions.contains("advise") && completions.contains("--record"));
}
