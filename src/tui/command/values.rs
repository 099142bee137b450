//! Commands as values. Each nested enum belongs to one component.
//!
//! Text stays in a command only where its meaning depends on the state: a name, a place, or
//! settings that are laid over the current ones.

use crate::engine::{Direction, Inspected, Spot, Wanted};
use crate::memory::Address;
use crate::session::Op;
use crate::view::scene::Tint;
use crate::view::theme::Theme;

#[derive(Clone, Debug)]
pub enum Command<'a> {
    Edit(EditCommand<'a>),
    Time(TimeCommand),
    Look(LookCommand<'a>),
    Allocator(AllocatorCommand<'a>),
    Find(FindCommand<'a>),
    Course(CourseCommand<'a>),
    Compare,
    ListFaults,
    /// What the user's own code has printed, and what its compiler said.
    ShowOutput,
    Help,
    /// `name` is the theme as the user spelled it.
    SetTheme {
        theme: Theme,
        name: &'a str,
    },
    NextTheme,
    /// Opens the command line with this text in it.
    Type(&'a str),
    Save {
        file: &'a str,
        replaces: bool,
    },
    /// Chooses a row of the open sheet.
    Confirm,
    Cancel,
    Quit,
    /// A blank line, or a comment.
    Nothing,
}

#[derive(Clone, Debug)]
pub enum EditCommand<'a> {
    Alloc,
    AllocTypingSize,
    /// Frees the selection, or the newest.
    Free,
    /// Changes the size that `Alloc` asks for.
    Resize(Direction),
    Add(Op<&'a str>),
    Note(&'a str),
    /// With no settings, the workload is a random one.
    Generate {
        settings: &'a str,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum TimeCommand {
    GoTo(u32),
    /// To a step of a fault's story.
    Visit(Spot),
    /// By this many operations.
    Travel(Direction, u32),
    Step(Direction),
    Leap(Direction),
    /// To the start or the end.
    Edge(Direction),
    PlayOrPause,
    Speed(Direction),
}

#[derive(Clone, Copy, Debug)]
pub enum LookCommand<'a> {
    Next(Direction),
    NextByte(Direction),
    Page(Direction),
    Scroll {
        side: usize,
        direction: Direction,
    },
    AlongChain(Direction),
    SelectAddress {
        side: usize,
        at: Address,
    },
    SelectPlace(&'a str),
    Zoom(Direction),
    /// Shows the map, or colours it by the next thing.
    NextTint,
    Map(Tint),
    Focus(Direction),
}

#[derive(Clone, Debug)]
pub enum AllocatorCommand<'a> {
    /// To the allocator with this index in the registry.
    Switch(usize),
    /// Opens the chooser.
    List,
    /// To the user's own allocator that was in use last.
    SwitchToOwn,
    /// With options that a later `Switch` brings back.
    Choose(Wanted),
    /// With options that are not remembered.
    Try(Inspected),
    SetOptions(&'a str),
    ToggleSplit,
    SplitWith(Wanted),
}

#[derive(Clone, Copy, Debug)]
pub enum FindCommand<'a> {
    /// Whatever was sought or watched last.
    Again(Direction),
    RunTo(Direction, Landmark<'a>),
    /// With no text, whatever was sought last.
    Text(Option<&'a str>),
    WatchSelection,
    WatchPlace(&'a str),
    Birth,
    Death,
    Writer,
    History,
}

#[derive(Clone, Copy, Debug)]
pub enum Landmark<'a> {
    Fault,
    Bookmark,
    Region,
    Name(&'a str),
}

#[derive(Clone, Copy, Debug)]
pub enum CourseCommand<'a> {
    Menu,
    /// The built-in lesson with this index.
    Start(usize),
    Practise,
    Leave,
    TurnTo(usize),
    Finish,
    /// Opens the line for an answer, perhaps with its first character.
    BeginAnswer(Option<char>),
    Answer(&'a str),
}

impl Command<'_> {
    /// Whether playing goes on when a key asks for this.
    pub fn lets_play_go_on(&self) -> bool {
        matches!(
            self,
            Self::Time(TimeCommand::PlayOrPause | TimeCommand::Speed(_))
                | Self::Look(LookCommand::Zoom(_) | LookCommand::Focus(_))
                | Self::Allocator(_)
                | Self::NextTheme
        )
    }

    /// Whether its key must wait until the file has loaded.
    pub fn needs_whole_file(&self) -> bool {
        match self {
            Self::Edit(EditCommand::AllocTypingSize | EditCommand::Resize(_)) => false,
            Self::Edit(_) | Self::Compare => true,
            Self::Find(FindCommand::Again(_) | FindCommand::Death) => true,
            _ => false,
        }
    }
}
