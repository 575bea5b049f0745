"""From a plant and a cost to a controller that runs: `feedback_optimizer`."""
