# A uniform gas at rest gets one pulse of heat whose time integral is 1, so eint rises by 1, from 0.9 to 1.9.
define: {t0: 5.3, width: 0.02}
mesh:
  x: {n: 16, range: [0, 10]}
gas: {eos: ideal, gamma: 5/3}
thermal:
  heating: exp(-((t - t0) / width)**2) / (width * sqrt(pi))
time: {end: 10}
