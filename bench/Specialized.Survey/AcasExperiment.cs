namespace Specialized.Survey;

/// <summary>
/// Table 10.3. The survey fixes the last three inputs without saying where, so here they sit in the middle of their
/// ranges.
/// </summary>
internal sealed class AcasExperiment(Catalog catalog)
    : AlgorithmExperiment("acas", "Every algorithm on ACAS Xu's property 10 (Table 10.3).", usualSeconds: 3, catalog)
{
    private const int FreeInputs = 2;

    protected override Question[] Questions(Invocation call, DataFolder data)
    {
        var whole = data.Holding("acasxu", most: 1, property: "prop_10")[0];
        return [whole with { Name = "three inputs fixed", Property = Slice(whole) }, whole with { Name = "whole property" }];
    }

    protected override string Caption(Question[] questions) =>
        $"ACAS Xu's property 10, which holds, on {Path.GetFileName(questions[0].Network.Name)}: "
        + "with the last three inputs fixed as in the survey, and whole.";

    private static Property Slice(Question whole)
    {
        using var problem = whole.Network.Pose(whole.Property, new VerifyOptions(), CancellationToken.None);
        var box = problem.Regions().First().Box;
        var middle = box.Centre()[FreeInputs..];
        var slice = new Hyperrectangle([.. box.Lower[..FreeInputs], .. middle], [.. box.Upper[..FreeInputs], .. middle]);
        var specification = whole.Property.Specification;
        return new Property(specification with { Unsafe = Formula.All([specification.Unsafe, slice.Describe(Variable.Input)]) });
    }
}
