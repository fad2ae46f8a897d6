# The named targets, <region>_<product>, and what a run says as it starts and ends.


for region_name in REGIONS:
    for product_name, offered in offers_of(region_name).items():

        rule:
            name:
                f"{region_name}_{product_name}"
            input:
                files_of(region_name, product_name),

        workflow.get_rule(f"{region_name}_{product_name}").docstring = (
            f"Target: {offered.description}"
        )


rule figures:
    """Every figure and table of all five studies."""
    input:
        lambda wildcards: [file for study in STUDIES for file in files_of(study, "all")],


for asked in ASKED:
    region_name, _, product_name = asked.partition("_")
    known = region_name in REGIONS and product_name.isidentifier() and not Path(asked).exists()
    if known and not workflow.is_rule(asked):
        hint = did_you_mean(product_name, offers_of(region_name))
        stop(f"{region_name} has no product {product_name}. {hint}")

# Compute nodes often have no network.
workflow.localrules(*(one.name for one in workflow.rules if "downloads" in one.resources))
# For the captions of `snakemake --report`.
config["captions"] = {name: captions_of(name) for name in REGIONS}


onstart:
    for mistake in PROJECT.mistakes.values():
        logger.warning(f"Another region has a mistake, which this run ignores:\n{mistake}")
    announce_twins()


onsuccess:
    announce_twins()
