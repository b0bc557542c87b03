"""Maps three source folders onto two installed packages, which pyproject.toml can only do by listing each."""

from setuptools import find_packages, setup

setup(
    packages=[*find_packages("app"), *find_packages(include=["seismo_core*"]), "seismo_core.resources"],
    package_dir={"smoketrace": "app/smoketrace", "seismo_core": "seismo_core", "seismo_core.resources": "resources"},
    package_data={"": ["py.typed"], "seismo_core.resources": ["*/*"]},
    exclude_package_data={"": ["*.pyc"]},
    include_package_data=False,
)
