"""Draws the README's picture: `python docs/picture.py docs/forecast.png`."""

import sys

import pandas as pd

import xtreme
from xtreme.runs.folder import RunFolder
from xtreme.runs.parts import load_record

run = xtreme.train("crest", "dornbirn", budget="quick", seed=0)
record = load_record(RunFolder(run.folder).read_config()["data"])
river = pd.DataFrame(record.values, record.times, record.columns)

# The largest flood of the test period, as it looked twelve hours before its peak.
peak = run.predictions.loc[run.predictions["observed"].idxmax(), "time"]
forecast = run.model.predict(river, peak - pd.Timedelta(hours=12), threshold=100)

axis = forecast.plot()
followed = river.iloc[:, 0][forecast["time"]]
axis.plot(followed, color="black", linestyle=":", label="what followed")
axis.set_ylim(0, max(axis.get_ylim()[1], 1.1 * followed.max()))
axis.figure.legends[0].remove()
axis.figure.legend(loc="outside lower center", ncols=8, frameon=False, fontsize="small")
axis.figure.savefig(sys.argv[1], dpi=110)
print(f"The chance of passing 100 was {forecast['peak_chance'][0]:.0%}, and the peak {followed.max():.0f}.")
