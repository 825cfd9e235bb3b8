package main

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/labrun-opt/labrun/components"
	"github.com/labrun-opt/labrun/core/registry"
	"github.com/labrun-opt/labrun/internal/command/feedback"
	"github.com/labrun-opt/labrun/internal/command/feedback/synthesis"
	"github.com/labrun-opt/labrun/problems"
	"github.com/labrun-opt/labrun/problems/sof"
	"github.com/labrun-opt/labrun/problems/textfile"
)

type sofFlags struct {
	solver    solverFlags
	options   sof.Options
	form, svg string
	norm      string
	maxGain   float64
}

func newSOFCommand(catalog *components.Catalog) *cobra.Command {
	var f sofFlags
	cmd := &cobra.Command{
		Use:   "sof PLANT",
		Short: "Stabilise a linear system by static output feedback, or minimise its H-infinity or H2 norm",
		Long: "Find a gain K such that u = Ky stabilises dx/dt = Ax + Bu, y = Cx. PLANT is JSON or a MAT file with A, B and C.\n" +
			"The form auto solves a sequence of scaled problems in both other forms, and restarts until the loop is stable.\n" +
			"--minimize also reads B1, C1, D11, D12 and D21, and looks for the stabilising gain of least norm from w to z, where\n" +
			"dx/dt = Ax + B1 w + Bu, z = C1 x + D11 w + D12 u and y = Cx + D21 w.\n" +
			"The exit code is 0 if the eigenvalues of A + BKC show that the loop is stable, within any bound on the gain, 1 if not and 2 for bad input.",
		Example: "  labrun sof plant.json --svg poles.svg\n" +
			"  labrun sof plant.mat --decay 0.5 --time-limit 30s --json\n" +
			"  labrun sof plant.json --minimize hinf --max-gain 100 --decay 0.1 --svg response.svg\n" +
			"  labrun sof AC1.json --form hermite --preset paper",
		Args: oneProblemFile,
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, catalog, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.form, "form", string(feedback.Auto), "the matrix inequality `FORM`: auto, hermite or lyapunov")
	flags.Float64Var(&f.options.Mu, "mu", 0, "the weight `M` of the squared norm of the gain (default: hermite 1, lyapunov 1e-4, auto 0.01 on scaled steps)")
	flags.Float64Var(&f.options.Decay, "decay", 0, "ask for all eigenvalues to lie left of -`RATE`")
	flags.StringVar(&f.norm, "minimize", "", "minimise this `NORM` of the closed loop: hinf or h2")
	flags.Float64Var(&f.maxGain, "max-gain", 0, "with --minimize, keep the Frobenius norm of the gain at most `G`")
	flags.StringVar(&f.svg, "svg", "", "plot the eigenvalues of the open and the closed loop in `FILE`; with --minimize, their gain against frequency")
	f.solver.register(cmd, catalog)
	starts := flags.Lookup("starts")
	starts.DefValue, starts.Usage = "0", fmt.Sprintf("try at most `N` starts, all but the first random (default: auto %d, other forms 1, --minimize up to %d)", sof.DefaultStarts, synthesis.MostStarts)
	return cmd
}

func (f *sofFlags) request(cmd *cobra.Command, catalog *components.Catalog) (r feedback.Request, err error) {
	r.Options, r.Form = f.options, sof.Form(f.form)
	switch forms := []string{string(feedback.Auto), string(sof.Hermite), string(sof.Lyapunov)}; {
	case !slices.Contains(forms, f.form):
		return r, registry.Unknown("form", f.form, forms)
	case cmd.Flags().Changed("mu") && !(r.Mu > 0):
		return r, errors.New("--mu must be positive")
	case r.Form != feedback.Auto:
		r.Request, err = f.solver.apply(cmd, catalog)
		return r, err
	}
	// A search prints a line for each solve in place of its table.
	quiet := f.solver.request.Quiet
	f.solver.request.Quiet = true
	r.Request, err = f.solver.apply(cmd, catalog)
	if r.Quiet = quiet; !cmd.Flags().Changed("starts") {
		r.Starts = 0
	}
	return r, err
}

// checkNorm refuses the flags that --minimize would leave without effect, and those that need it.
func (f *sofFlags) checkNorm(cmd *cobra.Command) error {
	given, norms := cmd.Flags().Changed, []string{string(synthesis.HInf), string(synthesis.H2)}
	switch {
	case !given("minimize") && given("max-gain"):
		return errors.New("--max-gain needs --minimize")
	case !given("minimize"):
		return nil
	case !slices.Contains(norms, f.norm):
		return registry.Unknown("norm", f.norm, norms)
	case given("max-gain") && !(f.maxGain >= 1e-100 && f.maxGain <= 1e100):
		return errors.New("--max-gain must lie between 1e-100 and 1e100")
	case !(f.options.Decay >= 0 && f.options.Decay <= 1e100):
		return errors.New("--decay must lie between 0 and 1e100")
	}
	for _, name := range []string{"form", "mu", "trace"} {
		if given(name) {
			return fmt.Errorf("--%s does not go with --minimize, which works on the norm and not on a matrix inequality", name)
		}
	}
	return nil
}

func (f *sofFlags) run(cmd *cobra.Command, catalog *components.Catalog, path string) error {
	if err := f.checkNorm(cmd); err != nil {
		return err
	}
	request, err := f.request(cmd, catalog)
	if err != nil {
		return err
	}
	if err := f.solver.checkOutputs([]string{path}, f.svg); err != nil {
		return err
	}
	if f.norm != "" {
		return f.minimize(cmd, catalog, request, path)
	}
	var plant *sof.Plant
	if err := f.solver.read(cmd, path, func() (err error) { plant, err = problems.OpenPlant(path); return err }); err != nil {
		return err
	}
	outcome, err := request.Stabilize(cmd.Context(), catalog, plant)
	if outcome.Status == "" {
		return fmt.Errorf("cannot solve %s: %w", path, err)
	}
	if f.svg != "" {
		err = errors.Join(err, textfile.Write(f.svg, func(w io.Writer) error { return feedback.Plot(w, plant, outcome.Loop) }))
	}
	return f.solver.finish(cmd, outcome.Record, outcome.Members(), outcome.Summary(request.Form == feedback.Auto), outcome.Loop.Stable, err)
}

func (f *sofFlags) minimize(cmd *cobra.Command, catalog *components.Catalog, request feedback.Request, path string) error {
	var system *sof.System
	if err := f.solver.read(cmd, path, func() (err error) { system, err = problems.OpenSystem(path); return err }); err != nil {
		return err
	}
	minimum, err := request.Minimize(cmd.Context(), catalog, system, synthesis.Norm(f.norm), f.maxGain)
	if minimum.Status == "" {
		return fmt.Errorf("cannot solve %s: %w", path, err)
	}
	if f.svg != "" {
		err = errors.Join(err, textfile.Write(f.svg, func(w io.Writer) error { return minimum.Plot(w, system) }))
	}
	return f.solver.finish(cmd, minimum.Record, minimum.Members(), minimum.Summary(), minimum.Design != nil, err)
}
