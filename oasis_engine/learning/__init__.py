"""OASIS (Bhatia, Padhi, Natarajan, Sharma and Jain): the learner, the relevance loop and RelInfer."""
