# No colour at all.
text: plain
faint: dim
border: dim
focus: bold
title: bold
given: bold
inherited: plain
derived: dim italic
cursor: bold
selection: plain
error: bold
weak: bold
better: plain
worse: bold
curve: plain
second_curve: dim
