from sparge.campaign.settings.values import Section


class OutsideField(Section):
    pass
