//! The user's own allocator, through the real binary.

#![cfg(all(target_os = "linux", feature = "cli"))]

mod common;

mod own_code {
    pub mod broken;
    pub mod building;
    pub mod checking;
    pub mod commands;
    pub mod desk;
    pub mod inspector;
}
