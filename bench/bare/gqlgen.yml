schema: [schema.graphqls]
exec: {package: main, filename: generated.go}
model: {package: main, filename: models_gen.go}
omit_root_models: true
omit_gqlgen_version_in_file_notice: true
skip_mod_tidy: true
skip_validation: true
