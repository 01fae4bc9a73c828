set terminal pngcairo size 720,400
set output 'fisher.png'
set xlabel 'x'
set ylabel 'u'
set key outside
plot for [k=0:*] 'fisher.dat' index k using 1:2 with lines linewidth 2 title columnheader(1)
