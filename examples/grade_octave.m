% Answer an exported battery with the H-infinity norm of Octave's control package:
%
%   gmm-control export battery.mat
%   octave --no-gui examples/grade_octave.m
%   gmm-control grade battery.mat answers.csv --skip unstable
%
% Octave promises the L-infinity norm, so the unstable systems are skipped.
% To test a solver of your own, change the line that calls norm.

pkg load control
battery = load('battery.mat');
file = fopen('answers.csv', 'w');
fprintf(file, 'system,norm,seconds,message\n');
for s = battery.systems
  sys = ss(s.A, s.B, s.C, s.D, s.dt);
  value = NaN;
  message = '';
  start = tic;
  try
    value = norm(sys, inf, 1e-10);  % without the tolerance, it stops at 1%
  catch failure
    message = strrep(failure.message, '"', '""');
  end
  fprintf(file, '%d,%.17g,%.3g,"%s"\n', s.number, value, toc(start), message);
end
fclose(file);
