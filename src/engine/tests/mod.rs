mod enumeration;
mod kernels;
mod matrices;
mod sharing;
mod standby;
mod structure;
mod values;
mod wide;
