namespace Specialized.Survey;

/// <summary>Table 10.2. On these inputs the small network is 24x + 54.5, so its outputs fill [32.9, 76.1].</summary>
internal sealed class SmallExperiment(Catalog catalog)
    : AlgorithmExperiment("small", "Every algorithm on the survey's small network (Table 10.2).", usualSeconds: 2, catalog)
{
    protected override Question[] Questions(Invocation call, DataFolder data)
    {
        var network = data.Compile("nnet", "small_nnet.nnet");
        Question Between(int least, int greatest, Verdict expected) => new(
            $"{least} ≤ y ≤ {greatest}",
            network,
            Property.Create(Hyperrectangle.Around([0], 0.9), new Hyperrectangle([least], [greatest])),
            expected);
        return [Between(30, 80, Verdict.Holds), Between(30, 70, Verdict.Violated)];
    }

    protected override string Caption(Question[] questions) =>
        "The small network with its input within 0.9 of 0: a property that holds, and one that does not.";
}
