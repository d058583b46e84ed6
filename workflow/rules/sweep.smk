"""From a study to its store and its picture."""


# `solve` only drives: its Dask workers are the cluster's jobs.
localrules:
    solve,
    verify,


rule solve:
    """Solve what is pending. The store of an edited study is moved aside, not overwritten."""
    input:
        study=study_file("{study}"),
        data=data_files,
    output:
        solved("{study}"),
    log:
        "results/logs/{study}.solve.log",
    conda:
        CONDA_ENVIRONMENT
    threads: 1 if config.get("cluster") else workflow.cores
    params:
        solve=solve_command,
        python=PYTHON,
        store=lambda wildcards: store(wildcards.study),
    shell:
        """
        ({params.solve}) 2>&1 | tee -i {log:q} || {{
            [ $? = 1 ] && {params.python} workflow/scripts/only_failures_remain.py {params.store:q}
        }} || exit 1
        date > {output:q}
        """


rule verify:
    """Fail, with the reasons, unless every point is ok."""
    input:
        solved("{study}"),
        # Last, so that the pictures exist even without --keep-going.
        lambda wildcards: [picture(name) for name in config["studies"] if name == wildcards.study],
    output:
        touch(verified("{study}")),
    log:
        "results/logs/{study}.status.log",
    conda:
        CONDA_ENVIRONMENT
    params:
        sheetwave=sheetwave,
        store=lambda wildcards: store(wildcards.study),
    shell:
        "{params.sheetwave} status {params.store:q} 2>&1 | tee {log:q}"


rule draw:
    """Draw a result, failed points and all."""
    input:
        solved("{study}"),
        # Only a study has a picture by this rule; other figures have rules of their own.
        ancient(study_file("{study}")),
    output:
        report(picture("{study}"), caption="../report/picture.rst", category="Maps"),
    log:
        "results/logs/{study}.plot.log",
    conda:
        CONDA_ENVIRONMENT
    params:
        sheetwave=sheetwave,
        store=lambda wildcards: store(wildcards.study),
        options=plot_options,
        caption=lambda wildcards: picture_setting(wildcards.study, "caption", wildcards.study),
    shell:
        "{params.sheetwave} plot {params.store:q} --out {output:q} {params.options} 2>&1"
        " | tee {log:q}"


rule rerun:
    """As `all`, but solve the failed and unconverged points of every result again."""
    input:
        rerun_targets,
