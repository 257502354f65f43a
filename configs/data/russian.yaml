# The Russian River at Guerneville, California, with two gauges upstream. Credit: the UCB-USACE LSTM project.
defaults: [_shared, _self_]

name: russian
_target_: xtreme.data.sources.russian.load
validation_start: "2004-10-01"
test_start: "2005-10-01"
covariates: [hopland, calpella] # the upstream gauges to use; [] leaves them out

flow:
  - name: guerneville_hourly_val_combined_ts.csv
    url: https://raw.githubusercontent.com/evanr1232/UCB-USACE-LSTMs/3e03858f5540a623bd16a38073ef690e74797633/UCB_training/models/guerneville_all/guerneville_hourly_val_combined_ts.csv
    sha256: 39f0a610d42a0027a13a911f8f1c87763b5b93495596ef896100df3740366173
  - name: guerneville_hourly_test_combined_ts.csv
    url: https://raw.githubusercontent.com/evanr1232/UCB-USACE-LSTMs/3e03858f5540a623bd16a38073ef690e74797633/UCB_training/models/guerneville_all/guerneville_hourly_test_combined_ts.csv
    sha256: 3567505487e5cabb094e66d72adcc3ec593c88d29c0462f9702c98983c71e956
upstream:
  hopland:
    - name: hopland_hourly_val_combined_ts.csv
      url: https://raw.githubusercontent.com/evanr1232/UCB-USACE-LSTMs/3e03858f5540a623bd16a38073ef690e74797633/UCB_training/models/hopland_all/hopland_hourly_val_combined_ts.csv
      sha256: dfb18c0215bf90a8a82dea91873d7896c2608b451791862cae839bb6c056507d
    - name: hopland_hourly_test_combined_ts.csv
      url: https://raw.githubusercontent.com/evanr1232/UCB-USACE-LSTMs/3e03858f5540a623bd16a38073ef690e74797633/UCB_training/models/hopland_all/hopland_hourly_test_combined_ts.csv
      sha256: 1df23540ce418d9dadbf9cf9ccaab52078f311d435be00544fb5f62f004efeec
  calpella:
    - name: calpella_hourly_val_combined_ts.csv
      url: https://raw.githubusercontent.com/evanr1232/UCB-USACE-LSTMs/3e03858f5540a623bd16a38073ef690e74797633/UCB_training/models/calpella_all/calpella_hourly_val_combined_ts.csv
      sha256: 16dd74463fe68b2346cd5448314126d67f36f830728bbe553841ef02f393f0ac
    - name: calpella_hourly_test_combined_ts.csv
      url: https://raw.githubusercontent.com/evanr1232/UCB-USACE-LSTMs/3e03858f5540a623bd16a38073ef690e74797633/UCB_training/models/calpella_all/calpella_hourly_test_combined_ts.csv
      sha256: 4045502363677667251c221b44356e1c6bc01abbe289c38615d5b4c758ae51d7
