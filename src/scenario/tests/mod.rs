mod reading;
mod robustness;
mod saving;
