from torch import nn

from xtreme.forecast.models.chronos import Chronos
from xtreme.training.capabilities import Capabilities, capabilities_of


class Declaring(nn.Module):
    capabilities = Capabilities(reads_gaps=True, reads_rain_forecast=True)


def test_plain_attributes_declare_as_well():
    class Plain(nn.Module):
        univariate = True

    model = Plain()
    model.reads_earlier = 7
    assert capabilities_of(model) == Capabilities(univariate=True, reads_earlier=7)
    assert capabilities_of(Plain) == Capabilities(univariate=True)


def test_an_attribute_overrides_one_inherited_field():
    class Narrower(Declaring):
        reads_gaps = False

    assert capabilities_of(Narrower()) == Capabilities(reads_rain_forecast=True)


def test_a_nearer_declaration_replaces_the_inherited_one():
    class Other(Declaring):
        capabilities = Capabilities(univariate=True)

    model = Declaring()
    model.capabilities = Capabilities(univariate=True)
    assert capabilities_of(model) == capabilities_of(Other()) == Capabilities(univariate=True)


def test_a_declaration_can_be_read_as_attributes():
    assert Chronos.reads_gaps and not Chronos.univariate
