namespace Specialized.Operators;

/// <summary>Adds one unstable rectifier to its program, and returns the term that stands for its value.</summary>
internal delegate Entry ReluEncoding(Unit unit);

/// <summary>The seven encodings of the survey's section 6.1, each widened to leaky ReLU.</summary>
internal static class ReluEncodings
{
    /// <summary>(6.3): the linear piece of one activation pattern, on the inputs that have that pattern.</summary>
    public static ReluEncoding Fixed(Func<Unit, bool> isActive) => unit =>
    {
        unit.RequireSign(isActive(unit));
        return Relaxed(isActive)(unit);
    };

    /// <summary>(6.4): the same linear piece, continued past its region.</summary>
    public static ReluEncoding Relaxed(Func<Unit, bool> isActive) =>
        unit => new Entry(unit.Sum, isActive(unit) ? 1 : unit.Function.Leak);

    /// <summary>
    /// (6.5) inside the triangle, as in (9.8): each phase has a slack that is zero exactly where the unit is in it.
    /// </summary>
    public static Entry Slack(Unit unit)
    {
        int AddSlack(string phase, double slope)
        {
            var greatest = unit.Function.Intercept(Side.Above, unit.Bounds, slope);
            var slack = unit.Program.AddVariable(unit.Name($"s{phase}"), new Interval(0, greatest));
            unit.Program.AddRow(unit.Name(phase), [.. unit.Above(slope), new(slack, -1)], 0, 0);
            return slack;
        }

        AddValue(unit);
        unit.Slacks = (AddSlack("off", unit.Function.Leak), AddSlack("on", 1));
        return AddChord(unit);
    }

    /// <summary>(6.6): the convex hull of the rectifier between its bounds.</summary>
    public static Entry Triangle(Unit unit)
    {
        AddFloors(unit);
        return AddChord(unit);
    }

    /// <summary>(6.7): the band between the triangle's upper side and its parallel through the origin.</summary>
    public static Entry Parallel(Unit unit)
    {
        var chord = unit.Function.Relax(unit.Bounds, LowerSlope.Parallel).Upper;
        unit.Value = unit.Program.AddVariable(unit.Name("z"), unit.Bounds);
        unit.Program.AddRow(unit.Name("band"), unit.Above(chord.Slope), 0, chord.Intercept);
        return new Entry(unit.Value, 1);
    }

    /// <summary>(6.8): exact, provided that no sum's magnitude exceeds <paramref name="m"/>.</summary>
    public static ReluEncoding BigM(double m) => unit =>
    {
        // Beside a far larger M the sum's weight drops below a solver's tolerance, and it then calls feasible programs
        // infeasible.
        var capped = Math.Min(m, 100 * unit.Bounds.Magnitude);
        return AddSwitch(unit, -capped, capped);
    };

    /// <summary>(6.9): exact, with each unit's own bounds in place of M.</summary>
    public static Entry MixedInteger(Unit unit) => AddSwitch(unit, unit.Bounds.Lower, unit.Bounds.Upper);

    private static void AddValue(Unit unit) =>
        unit.Value = unit.Program.AddVariable(unit.Name("z"), unit.Function.Range(unit.Bounds));

    private static void AddFloors(Unit unit)
    {
        AddValue(unit);
        unit.Floors = (
            unit.Program.AddRow(unit.Name("off"), unit.Above(unit.Function.Leak), lower: 0),
            unit.Program.AddRow(unit.Name("on"), unit.Above(1), lower: 0));
    }

    private static Entry AddChord(Unit unit)
    {
        unit.Chord = unit.Program.AddRow(unit.Name("chord"), []);
        unit.Rebound(unit.Bounds);
        return new Entry(unit.Value, 1);
    }

    private static Entry AddSwitch(Unit unit, double lower, double upper)
    {
        AddFloors(unit);
        var leak = unit.Function.Leak;

        // value ≤ leak·sum + (1 − leak)·upper·d, and value ≤ sum − (1 − leak)·lower·(1 − d).
        var slopeGap = leak == 0 ? 1 : (1 - leak) * (1 + 4 * RoundOff.Unit);
        unit.Switch = unit.Program.AddVariable(unit.Name("d"), new Interval(0, 1), isBinary: true);
        unit.Program.AddRow(unit.Name("ifoff"), [.. unit.Above(leak), new(unit.Switch, -slopeGap * upper)], upper: 0);
        unit.Program.AddRow(unit.Name("ifon"), [.. unit.Above(1), new(unit.Switch, -slopeGap * lower)], upper: -slopeGap * lower);
        return new Entry(unit.Value, 1);
    }
}
