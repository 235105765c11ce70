mod formulas;
mod importance;
mod solving;
mod time;
