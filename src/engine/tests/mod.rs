mod enumeration;
mod kernels;
mod matrices;
mod structure;
