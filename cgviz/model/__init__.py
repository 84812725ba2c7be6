"""Problems, solvers and their geometry. Nothing here knows of Qt."""
