set terminal pngcairo size 720,400
set output 'fisher.png'
set xlabel 'x'
set ylabel 'u'
set key outside
plot for [k=0:4] 'fisher.dat' index k using 2:3 with lines linewidth 2 title sprintf('t = %d', 3 * (k + 1))
