mod mutation;
mod reading;
mod revising;
mod robustness;
mod saving;
mod schema;
