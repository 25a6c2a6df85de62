% Calls the exported model.m on each line of cases.json, and prints what came of it.
for line = strsplit(strtrim(fileread('cases.json')), "\n")
    given = {};
    pairs = jsondecode(line{1});
    for i = 1:numel(pairs)
        [name, value] = pairs{i}{:};
        % JSON lacks some numbers, so a number comes as its text in a list.
        if iscell(value)
            value = str2double(value{1});
        end
        given(end + 1:end + 2) = {name, value};
    end
    try
        for value = model(given{:})
            if islogical(value{1})
                printf('%s ', mat2str(value{1}));
            else
                printf('%.17g ', value{1});
            end
        end
        printf('\n');
    catch failure
        kinds = struct('invalidPoint', 'invalid', 'badArgument', 'argument');
        printf('%s: %s\n', kinds.(strrep(failure.identifier, 'fpmc:', '')), failure.message);
    end
end
