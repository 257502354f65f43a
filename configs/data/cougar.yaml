# The daily inflow to Cougar Dam, Oregon, with GFS forecasts for 7 days: data.rain_forecast=archive.
# Credit: Ahmad and Hossain 2019; CHIRPS; NOAA's GFS.
defaults: [_shared, _self_]

name: cougar
_target_: xtreme.data.sources.cougar.load
history: 90d
horizon: 7d
validation_start: "2013-10-01"
test_start: "2015-10-01"
temperature: true # the latest GFS forecast for each day; false leaves it out
chosen_forecast: ${.rain_forecast} # the archive is used only where these name it
chosen_temperature_forecast: ${.temperature_forecast}

inflow:
  name: ObservedInflow_US_BothStage_ANN.xlsx
  url: https://raw.githubusercontent.com/shahryaramd/ANN_FlowForecasting/46a7d139dfc4d2790db03bf9552ac58e6176ed87/Predictors/ObservedInflow_US_BothStage_ANN.xlsx
  sha256: 78498e3a5f758dc0b1048d00b70c4a7c5d6e9f01ae15ff712447a65def895b71
rain:
  name: Predictor_CHIRPS_cougar.txt
  url: https://raw.githubusercontent.com/shahryaramd/ANN_FlowForecasting/46a7d139dfc4d2790db03bf9552ac58e6176ed87/Predictors/CHIRPS_precip/Predictor_CHIRPS_cougar.txt
  sha256: ab07726718890ce96fc7fdefc70eaea4564989a336dbfa21dc649925cc9058c7
archive:
  - name: cougar_Predictor_GFS_L1.txt
    url: https://raw.githubusercontent.com/shahryaramd/ANN_FlowForecasting/46a7d139dfc4d2790db03bf9552ac58e6176ed87/Predictors/cougar/Predictor_GFS_L1.txt
    sha256: cbb0de8ad4fb147e1dae90518214b9e78eddf273858b2153fe00581c1eebcbf5
  - name: cougar_Predictor_GFS_L2.txt
    url: https://raw.githubusercontent.com/shahryaramd/ANN_FlowForecasting/46a7d139dfc4d2790db03bf9552ac58e6176ed87/Predictors/cougar/Predictor_GFS_L2.txt
    sha256: 444cd2d4bb559dcbd0644ca79018694ced1f017ae6655f2fe2fd68ca311b6b28
  - name: cougar_Predictor_GFS_L3.txt
    url: https://raw.githubusercontent.com/shahryaramd/ANN_FlowForecasting/46a7d139dfc4d2790db03bf9552ac58e6176ed87/Predictors/cougar/Predictor_GFS_L3.txt
    sha256: 3d171154544320b581bce683852c2dda96c3feaddd4696a6af8c92dadca79e48
  - name: cougar_Predictor_GFS_L4.txt
    url: https://raw.githubusercontent.com/shahryaramd/ANN_FlowForecasting/46a7d139dfc4d2790db03bf9552ac58e6176ed87/Predictors/cougar/Predictor_GFS_L4.txt
    sha256: 02c0af077b60cae41186608f0f8dbd67942b9587196735533899da832620a761
  - name: cougar_Predictor_GFS_L5.txt
    url: https://raw.githubusercontent.com/shahryaramd/ANN_FlowForecasting/46a7d139dfc4d2790db03bf9552ac58e6176ed87/Predictors/cougar/Predictor_GFS_L5.txt
    sha256: f0e9d29a45b51988e53e23ce2e142060ef99e050a09e65820de0abb4c24ff887
  - name: cougar_Predictor_GFS_L6.txt
    url: https://raw.githubusercontent.com/shahryaramd/ANN_FlowForecasting/46a7d139dfc4d2790db03bf9552ac58e6176ed87/Predictors/cougar/Predictor_GFS_L6.txt
    sha256: f23075f013c423b8d35f1c6b3f6cb8ad2d0843c42662808e971a807fa48890e0
  - name: cougar_Predictor_GFS_L7.txt
    url: https://raw.githubusercontent.com/shahryaramd/ANN_FlowForecasting/46a7d139dfc4d2790db03bf9552ac58e6176ed87/Predictors/cougar/Predictor_GFS_L7.txt
    sha256: ea2762188f9fe6426a3e9c2bf644aaee156e157eadb4425afd51c081526a71bb
