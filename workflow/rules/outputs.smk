# What is made from a finished barcode.


rule barcode_csv:
    """Write the barcode as text."""
    input:
        wiring.file("barcode"),
    output:
        wiring.file("barcode_csv"),
    log:
        wiring.log("barcode_csv"),
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=wiring.mem_mb("barcode_csv"),
        runtime=wiring.runtime("barcode_csv"),
    params:
        job=wiring.job("barcode_csv"),
    message:
        "{wildcards.sample}: barcode as text"
    shell:
        "{params.job:q}"


rule cycles:
    """Trace the loop of points around each of the longest holes."""
    input:
        wiring.inputs("cycles"),
    output:
        wiring.file("cycles"),
        wiring.file("geojson"),
    log:
        wiring.log("cycles"),
    group:
        wiring.group("report")
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=wiring.mem_mb("cycles"),
        runtime=wiring.runtime("cycles"),
    params:
        job=wiring.job("cycles"),
        cycles=wiring.settings.cycles,
    message:
        "{wildcards.sample}: cycles"
    shell:
        "{params.job:q}"


rule report:
    """Draw the report and its plots."""
    input:
        wiring.inputs("report"),
    output:
        wiring.file("report"),
        directory(wiring.file("plots")),
    log:
        wiring.log("report"),
    group:
        wiring.group("report")
    conda:
        "../envs/alphaquilt.yaml"
    resources:
        mem_mb=wiring.mem_mb("report"),
        runtime=wiring.runtime("report"),
    params:
        job=wiring.job("report"),
        unit=wiring.settings.unit,
    message:
        "{wildcards.sample}: report"
    shell:
        "{params.job:q}"


rule drop_intermediates:
    """Delete the bulky files once nothing is left to read them."""
    input:
        wiring.made_from_bulky_files,
    output:
        wiring.file("dropped"),
    log:
        wiring.log("drop_intermediates"),
    priority: 1
    localrule: True
    conda:
        "../envs/alphaquilt.yaml"
    params:
        job=wiring.job("drop_intermediates"),
    message:
        "{wildcards.sample}: drop intermediates"
    shell:
        "{params.job:q}"


rule summary:
    """Write one row for each cloud of a sample sheet."""
    input:
        wiring.summary_inputs(),
    output:
        wiring.summary,
    log:
        wiring.summary_log,
    localrule: True
    conda:
        "../envs/alphaquilt.yaml"
    params:
        job=wiring.summary_job,
    message:
        "summary of all samples"
    shell:
        "{params.job:q}"
