# Any gauge of the US Geological Survey: data=usgs data.site=01581752. Needs the `usgs` extra.
defaults: [_shared, _self_]

_target_: xtreme.data.sources.usgs.load

site: ??? # the gauge's number
name: usgs-${.site}
parameter: "00060" # discharge; 00065 is gauge height
rain_site: null # a site that measures precipitation, which may be the same one
start: "2016-01-01" # the first date
end: null # not included; by default today, or as far as this year is cached
step: null # by default 15min, or the gauge's own if that is longer
sensors: [] # time series ids, where a site has several sensors for one parameter
url: null # of the Water Data service, for a mirror
