# No callbacks. The run itself stops early, keeps the best weights and saves its state after each epoch.
