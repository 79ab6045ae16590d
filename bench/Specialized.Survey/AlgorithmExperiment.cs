using System.CommandLine;

namespace Specialized.Survey;

/// <summary>Puts the same questions to every algorithm, and gives each algorithm a row.</summary>
internal abstract class AlgorithmExperiment : Experiment
{
    protected AlgorithmExperiment(string name, string description, double usualSeconds, Catalog catalog)
        : base(name, description, usualSeconds)
    {
        Add(new Argument<string>(DataFolder.Argument)
        {
            Description = $"The folder that has nnet/ and benchmarks/. Default: {Testing.SharedData.Variable}.",
            Arity = ArgumentArity.ZeroOrOne,
        });
        AddAlgorithms(catalog, "Names with commas between them. Default: all.");
    }

    protected sealed override Findings Measure(Invocation call, VerifyOptions options)
    {
        var algorithms = call.Catalog.ChooseAlgorithms(call, unlessGiven: "all");
        var questions = Questions(call, DataFolder.Of(call));
        var rows = Array.ConvertAll(algorithms, chosen =>
        {
            WarmUp.Run(chosen.Algorithm, options, WarmUp.IsWide(chosen.Algorithm, questions[0].Network.Graph), call.Cancellation);
            return Array.ConvertAll(questions, question =>
            {
                call.Terminal.ShowStatus($"{chosen.Spelling}: {question.Name}");
                var (result, time) = Median(() => Verify(question, chosen.Algorithm, options));
                return new Trial(chosen.Spelling, question, result, time);
            });
        });

        var disagreements = rows.SelectMany(row => row).Where(trial => trial.Disagrees)
            .Select(trial => $"{trial.Question.Name}: {trial.Algorithm} answers '{trial.Answer}', against the known verdict.");

        // One reason for each algorithm shows why it gives up.
        var notes = rows
            .Select(row => Array.Find(row, trial => trial.Result is { Verdict: Verdict.Unknown, TimedOut: false }))
            .OfType<Trial>()
            .Select(trial => $"{trial.Algorithm} on {trial.Question.Name}: {trial.Result.Reason}");
        string[][] cells = [.. rows.Select(row => (string[])[row[0].Algorithm, .. Cells(row)])];
        return new Findings(Caption(questions), ["algorithm", .. Header(questions)], cells, [.. disagreements]) { Notes = [.. notes] };
    }

    protected abstract Question[] Questions(Invocation call, DataFolder data);

    protected abstract string Caption(Question[] questions);

    protected virtual IEnumerable<string> Header(Question[] questions) => questions.SelectMany(question => new[] { question.Name, "time" });

    protected virtual IEnumerable<string> Cells(Trial[] trials) =>
        trials.SelectMany(trial => new[] { trial.Answer, Findings.Time(trial.Time) });

    private static Result Verify(Question question, Algorithm algorithm, VerifyOptions options)
    {
        try
        {
            return question.Network.Verify(question.Property, algorithm, options);
        }
        catch (NotApplicableException refusal)
        {
            return Result.Unknown(refusal.Message);
        }
    }
}
