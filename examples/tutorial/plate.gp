set terminal pngcairo size 520,440
set output 'plate.png'
set xlabel 'x'
set ylabel 'y'
set cblabel 'u'
set size ratio -1
set autoscale fix
plot 'plate.dat' using 1:2:3 with image notitle
