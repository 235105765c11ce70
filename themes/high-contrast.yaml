# Only the brightest colours, on black.
text: white on black
faint: white
border: white
focus: bold light-yellow
title: bold white
given: bold white
inherited: white
derived: italic light-cyan
cursor: bold light-yellow
selection: light-yellow
error: bold light-red
weak: bold light-magenta
better: bold light-green
worse: bold light-red
curve: light-cyan
second_curve: light-yellow
