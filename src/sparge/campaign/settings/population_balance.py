from sparge.campaign.settings.values import Section


class PopulationBalance(Section):
    pass
