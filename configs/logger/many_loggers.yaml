# CSV and TensorBoard, beside MLflow.
defaults: [csv, tensorboard]
