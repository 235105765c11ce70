mod formulas;
mod importance;
mod planning;
mod solving;
mod spares;
mod time;
