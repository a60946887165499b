from sparge.campaign.settings.values import Section


class Disengagement(Section):
    pass
