package main

import (
	"encoding/json"
	"fmt"
	"os"

	"github.com/alecthomas/kong"
)

// A test lays this file over a build's cmd/lintel, which then prints its commands, flags and arguments, and does nothing else.
// The help pages would not do, since they leave out some defaults and choices.
func init() {
	options := map[string]map[string]any{}
	describe := func(name string, value *kong.Value) map[string]any {
		option := map[string]any{"Type": value.Target.Type().String(), "Default": value.Default, "Required": value.Required}
		if value.Enum != "" {
			option["Choices"] = value.EnumSlice()
		}
		options[name] = option
		return option
	}

	root := kong.Must(&commands{}, kong.Name("lintel"), kong.Vars{"version": "", "presets": ""}).Model
	for _, command := range append(root.Leaves(false), root.Node) {
		path := command.FullPath()
		options[path] = map[string]any{"Command": path}
		for i, argument := range command.Positional {
			describe(fmt.Sprintf("%s <argument %d>", path, i+1), argument)["Command"] = path
		}
		for _, flag := range command.Flags {
			option := describe(path+" --"+flag.Name, flag.Value)
			option["Command"] = path
			option["Settings"] = flag.Envs
			for _, alias := range flag.Aliases {
				options[path+" --"+alias] = option
			}
			if flag.Short != 0 {
				options[path+" -"+string(flag.Short)] = option
			}
			if flag.Tag.Negatable != "" {
				options[path+" --no-"+flag.Name] = option
			}
		}
	}
	if err := json.NewEncoder(os.Stdout).Encode(options); err != nil {
		panic(err)
	}
	os.Exit(0)
}
