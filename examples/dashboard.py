"""What happens when I turn up the stepsize or the momentum?

Try it: the dashboard has a slider for each parameter, and redraws the poles, the frequency response
and the worst run as you move them. The command `gmm-control explore` opens the same window.
"""

import warnings

import matplotlib
from _output import finish, options

import gmm_control as gmm

folder = options(__doc__).output
if folder:  # a saved picture needs no window
    matplotlib.use("agg")
    warnings.filterwarnings("ignore", "the dashboard is a still picture")
start = gmm.heavy_ball(0.5, 30)
print(f"The dashboard starts from {start.name}, for curvatures from 0.5 to 30.")
board = gmm.explore(0.5, 30, method=start)
finish(folder, dashboard=board.figure)
