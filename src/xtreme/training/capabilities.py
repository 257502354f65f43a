"""The one place where a model, a loss or a sampler declares what it can do."""

from dataclasses import asdict, dataclass, fields, replace


@dataclass(frozen=True)
class Capabilities:
    """Declared as `capabilities = Capabilities(...)`, in the class's body or in its constructor.

    An attribute with a field's name, such as `self.reads_earlier = lags`, overrides that one field.

    Args:
        univariate: The model ignores the covariates, and tables say so.
        reads_gaps: A model takes NaN in its history; a loss or a sampler takes NaN in the horizon.
        reads_rain_forecast: The model takes a precipitation forecast, as `Windows.rain_ahead`.
        reads_earlier: The steps of covariates before the history that it takes, as `Windows.earlier`.
        reads_signatures: It takes each gauge's hydrological signatures, as `Windows.signatures`.
        reads_catchment: It takes the state of each gauge's conceptual model, as `Windows.catchments`.
        reseeds: Its constructor seeds the global random generators, so loading it waits for a run in another thread.

    >>> class Mine:
    ...     capabilities = Capabilities(reads_gaps=True)
    >>> capabilities_of(Mine).reads_gaps, capabilities_of(Mine()).univariate
    (True, False)
    """

    univariate: bool = False
    reads_gaps: bool = False
    reads_rain_forecast: bool = False
    reads_earlier: int = 0
    reads_signatures: bool = False
    reads_catchment: bool = False
    reseeds: bool = False

    def __set_name__(self, owner: type, name: str) -> None:
        """Users' code reads the fields as attributes of the class, too."""
        for field, value in asdict(self).items():
            if field not in vars(owner):
                setattr(owner, field, value)


def capabilities_of(part: object) -> Capabilities:
    """What a model, a loss or a sampler declares.

    Args:
        part: An instance or its class. Of a class, what only its constructor declares is not seen.

    Returns:
        The declaration, in which whatever is not declared is off.

    >>> capabilities_of(None).reads_gaps
    False
    """
    declared, own = getattr(part, "capabilities", None), getattr(part, "__dict__", {})
    if not isinstance(declared, Capabilities):
        declared, own = Capabilities(), {}
    names = [each.name for each in fields(Capabilities)]
    # An instance's own declaration replaces that of its class.
    overriding = [name for name in names if (name in own if "capabilities" in own else hasattr(part, name))]
    return replace(declared, **{name: getattr(part, name) for name in overriding})
