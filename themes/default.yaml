# The terminal's own colours, so it suits a light background as well as a dark one.
text: plain
faint: dim
border: dim
focus: cyan
title: bold
given: bold
inherited: plain
derived: dim italic
cursor: bold
selection: cyan
error: bold red
weak: magenta
better: green
worse: red
curve: cyan
second_curve: magenta
