package main

import (
	"cmp"
	"log/slog"
	"os"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/slidematch/slidematch/config"
)

// withSettings gives cmd a flag for each setting of the groups, which are
// pointers to config structs, and fills them before the command runs.
func withSettings(cmd *cobra.Command, groups ...any) *cobra.Command {
	cmd.Flags().SortFlags = false
	cmd.SetUsageFunc(printUsage)
	for _, group := range groups {
		for _, s := range config.Describe(group) {
			flag := cmd.Flags().VarPF(&settingFlag{setting: s, text: s.Default}, s.Flag, "", usageOf(s))
			if s.Switch {
				flag.NoOptDefVal = "true"
				flag.DefValue = cmp.Or(s.Default, "false")
			}
			completeValues(cmd, s)
		}
	}
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		given := map[string]string{}
		cmd.Flags().Visit(func(f *pflag.Flag) { given[f.Name] = f.Value.String() })
		for _, group := range groups {
			if err := config.Load(group, given, os.Environ()); err != nil {
				return err
			}
		}
		return nil
	}
	return cmd
}

// ifGiven returns a setting's value, or "" if that is only its default.
func ifGiven(cmd *cobra.Command, name, value string) string {
	flag := cmd.Flag(name)
	if flag.Changed || os.Getenv(flag.Value.(*settingFlag).setting.Variable) != "" {
		return value
	}
	return ""
}

// hideDefaults keeps from the help the defaults that a command does not use.
func hideDefaults(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		cmd.Flag(name).DefValue = ""
	}
}

// settingFlag only collects text, so that config alone parses and checks it.
type settingFlag struct {
	setting config.Setting
	text    string
}

func (f *settingFlag) String() string { return f.text }

func (f *settingFlag) Set(text string) error {
	f.text = text
	return nil
}

// IsBoolFlag keeps the default of a switch that is off out of the help.
func (f *settingFlag) IsBoolFlag() bool { return f.setting.Switch }

func (f *settingFlag) Type() string {
	if f.setting.Switch {
		return "bool"
	}
	return "value"
}

func newLogger(cmd *cobra.Command, settings config.Logging) *slog.Logger {
	options := &slog.HandlerOptions{Level: settings.LogLevel}
	if settings.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(cmd.ErrOrStderr(), options))
	}
	return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), options))
}
